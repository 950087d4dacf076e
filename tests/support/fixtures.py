"""Fixtures that several test files share."""

import os
from pathlib import Path
from types import SimpleNamespace

import pytest

from . import trees
from .modules import CHECKOUT
from .osm_server import OsmServer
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
def osm():
    with OsmServer() as server:
        yield server


@pytest.fixture
def own_temporary_folder(tmp_path, monkeypatch):
    """Where the copy of an old package goes."""
    folder = tmp_path / "temporary"
    folder.mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    return folder


@pytest.fixture
def own_clouds(tmp_path, monkeypatch):
    """Every place in which clouds.yaml is looked for lies in the test's folder."""
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    for name in ("OS_CLIENT_CONFIG_FILE", "OS_CLIENT_SECURE_FILE", "XDG_CONFIG_HOME"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr("plugins.module_utils._core.destinations.clouds.SITE_FOLDERS", (str(tmp_path / "etc"),))


@pytest.fixture
def no_pauses(monkeypatch):
    """Records the pauses between retries, in place of taking them."""
    pauses = []
    monkeypatch.setattr("plugins.module_utils._core.http.client.time", SimpleNamespace(sleep=pauses.append))
    return pauses
