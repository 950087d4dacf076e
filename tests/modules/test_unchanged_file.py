"""A verdict is on the bytes that were read, and a file that changes under verify or under an upload gets none."""

import os
import random
from pathlib import Path

import pytest

from plugins.module_utils._core.destinations.parcel import Parcel
from plugins.module_utils._core.errors import SourceChanged
from plugins.module_utils._core.package.evidence import gather
from plugins.module_utils._core.package.opening import open_delivery
from plugins.module_utils._core.package.survey import Survey
from plugins.module_utils._core.rules import judge
from plugins.module_utils._core.streams.limits import Limits
from plugins.module_utils._core.streams.source import CHUNK, FileSource
from tests.support.modules import fail
from tests.support.packages import built, signed

CHANGED = "changed while it was read"


def overwrite(path, offset=100):
    """One byte, in place, with the size and the time of modification as they were."""
    before = os.stat(path)
    with open(path, "r+b") as file:
        old = os.pread(file.fileno(), 1, offset)
        os.pwrite(file.fileno(), bytes([old[0] ^ 1]), offset)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    while os.stat(path).st_ctime_ns == before.st_ctime_ns:  # a file system's clock may be coarse
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def overwrite_after(monkeypatch, owner, name, path):
    original = getattr(owner, name)

    def then_overwrite(*arguments, **keywords):
        outcome = original(*arguments, **keywords)
        overwrite(path)
        return outcome

    monkeypatch.setattr(owner, name, then_overwrite)


@pytest.mark.parametrize("option", [1, 2])
@pytest.mark.parametrize("step", [(Survey, "read_all"), (judge, "check_delivery")], ids=["hashing", "the rules"])
def test_verify_gives_no_verdict(pki, monkeypatch, option, step):
    package = signed(pki.ec, option=option)
    overwrite_after(monkeypatch, *step, package)
    result = fail("verify", path=package, fail_on="never", **pki.trust)
    assert CHANGED in result["msg"] and (result["valid"], result["intact"], result["trusted"]) == (False, False, False)


def test_no_evidence_is_gathered_from_it(pki, monkeypatch):
    with FileSource(signed(pki.ec)) as source:
        delivery = open_delivery(source, Limits())
        overwrite_after(monkeypatch, Survey, "read_all", source.path)
        with pytest.raises(SourceChanged):
            gather(delivery)


def large_package():
    return built({"disk.img": random.Random(1).randbytes(2 * CHUNK + 5)})


def test_a_parcel_holds_back_its_last_chunk():
    with FileSource(large_package()) as source:
        assert b"".join(Parcel(source, Limits()).chunks()) == Path(source.path).read_bytes()
        chunks = Parcel(source, Limits()).chunks()
        next(chunks), next(chunks)
        overwrite(source.path, 2 * CHUNK + 1)
        with pytest.raises(SourceChanged):
            next(chunks)


@pytest.mark.parametrize("api", ["http", "sol005"])
def test_no_server_gets_a_whole_but_altered_copy(pki, request, monkeypatch, api):
    server, package = request.getfixturevalue("web" if api == "http" else "nfvo"), signed(pki.ec, large_package())
    overwrite_after(monkeypatch, Parcel, "chunks", package)
    assert CHANGED in fail("publish", src=package, api=api, dest=server.url, verify=pki.trust)["msg"]
    assert [each.path for each in server.requests if len(each.body) > CHUNK] == []
