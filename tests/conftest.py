import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.support.modules import CHECKOUT
from tests.support.pki import Pki

settings.register_profile("quick", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))
settings.load_profile("quick")

pytest_plugins = ["tests.support.fixtures"]


@pytest.fixture(scope="session")
def pki(tmp_path_factory):
    return Pki(tmp_path_factory.mktemp("pki"))


@pytest.fixture(scope="session")
def cases():
    if not os.environ.get("CSAR_CASES"):
        pytest.skip("set CSAR_CASES to the folder of failing cases")
    return Path(CHECKOUT, os.environ["CSAR_CASES"]).resolve()


@pytest.fixture(autouse=True)
def _own_folder_and_environment(tmp_path, monkeypatch):
    """Tests use relative paths, and no proxy may carry them off loopback."""
    monkeypatch.chdir(tmp_path)
    for name in list(os.environ):
        if name.lower().endswith("_proxy") or name == "SOURCE_DATE_EPOCH":
            monkeypatch.delenv(name)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    excuse = os.environ.get("CSAR_MAY_SKIP")
    if report.skipped and os.environ.get("CSAR_NO_SKIPS") and not (excuse and excuse in report.longrepr[2]):
        report.outcome = "failed"
        report.longrepr = f"CSAR_NO_SKIPS is set: {report.longrepr[2]}"
    return report
