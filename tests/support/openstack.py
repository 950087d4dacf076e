"""Starts the real Tacker and Keystone on loopback."""

import json
import os
import re
import subprocess
import time
import urllib.request
import uuid
from contextlib import contextmanager
from pathlib import Path

import pytest

from . import trees
from .modules import CHECKOUT, run

ROUTER = "Definitions/router.yaml"


class Tacker:
    """A client of its own, so that the product's is not the judge."""

    def __init__(self, port):
        self.options = {"dest": f"http://127.0.0.1:{port}", "api": "tacker"}
        self.headers = {}
        self._url = f"http://127.0.0.1:{port}/vnfpkgm/v1/vnf_packages"

    def call(self, method, path="", body=None):
        is_json = isinstance(body, dict)
        headers = {**self.headers, "Content-Type": "application/json" if is_json else "application/zip"}
        request = urllib.request.Request(self._url + path, json.dumps(body).encode() if is_json else body, headers, method=method)
        with urllib.request.urlopen(request, timeout=60) as response:
            return json.loads(response.read() or "null"), response.headers

    def content(self, identifier):
        request = urllib.request.Request(f"{self._url}/{identifier}/package_content", headers=self.headers)
        with urllib.request.urlopen(request, timeout=60) as response:
            return response.read()

    def ids(self):
        found, query = [], ""
        while query is not None:
            rows, headers = self.call("GET", query)
            found += [row["id"] for row in rows]
            query = re.search(r"\?[^>]*", headers["Link"])[0] if headers["Link"] else None
        return set(found)

    def remove(self, identifier):
        if self.call("GET", f"/{identifier}")[0]["operationalState"] == "ENABLED":
            self.call("PATCH", f"/{identifier}", {"operationalState": "DISABLED"})
        self.call("DELETE", f"/{identifier}")

    def onboards(self, path):
        item = "/" + self.call("POST", body={})[0]["id"]
        self.call("PUT", f"{item}/package_content", Path(path).read_bytes())
        deadline = time.monotonic() + 120
        while (state := self.call("GET", item)[0]["onboardingState"]) in ("UPLOADING", "PROCESSING"):
            assert time.monotonic() < deadline
            time.sleep(0.05)
        self.remove(item[1:])
        return state == "ONBOARDED"


def python():
    return os.environ.get("CSAR_TACKER_PYTHON") or pytest.skip("set CSAR_TACKER_PYTHON to a Python with Tacker, as make test does")


@contextmanager
def serving(script, state, port, *arguments):
    """The servers see neither the user's home nor a proxy."""
    command = [python(), CHECKOUT / "tests/tacker" / script, state, str(port), *arguments]
    environment = {name: value for name, value in os.environ.items() if not re.search(r"^OS_|_proxy$", name, re.IGNORECASE)}
    environment["HOME"] = str(state)
    with open(state / "output", "wb") as log, subprocess.Popen(command, stdout=log, stderr=log, cwd=state, env=environment) as process:
        try:
            yield process
        finally:
            process.kill()


def example(changes=None, identifier=None):
    """The example VNF under an id of its own."""
    files = trees.read(trees.EXAMPLE)
    files[ROUTER] = re.sub(rb"descriptor_id: .*", f"descriptor_id: {identifier or uuid.uuid4()}".encode(), files[ROUTER])
    return run("build", src=trees.write({**files, **(changes or {})}), dest="router.csar")["dest"]
