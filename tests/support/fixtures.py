"""Fixtures that several test files share."""

import os
from pathlib import Path
from types import SimpleNamespace

import pytest

from . import trees
from .modules import CHECKOUT
from .playbooks import Ansible
from .sol005_server import Sol005Server
from .web_server import WebServer


@pytest.fixture(scope="session")
def corpus():
    if not os.environ.get("CSAR_CORPUS"):
        pytest.skip("set CSAR_CORPUS to the folder of real packages")
    return Path(CHECKOUT, os.environ["CSAR_CORPUS"]).resolve()


@pytest.fixture
def practical_vnf(corpus):
    files = trees.read(corpus / "sources/practical_vnf")
    return trees.write({**files, "Files/ChangeLog.txt": "1.0\n", "Files/Licenses/LICENSE.txt": "Apache-2.0\n"}, "practical")


@pytest.fixture
def ansible(tmp_path_factory):
    return Ansible.with_checkout(tmp_path_factory.mktemp("ansible"))


@pytest.fixture
def web():
    with WebServer() as server:
        yield server


@pytest.fixture
def nfvo():
    with Sol005Server() as server:
        yield server


@pytest.fixture
def no_pauses(monkeypatch):
    """Records the pauses between retries, in place of taking them."""
    pauses = []
    monkeypatch.setattr("plugins.module_utils._core.http.client.time", SimpleNamespace(sleep=pauses.append))
    return pauses
