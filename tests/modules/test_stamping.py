"""csar_sign with a time-stamp authority, which is `openssl ts`."""

from pathlib import Path

import pytest
from asn1crypto import cms, tsp

from tests.support import judges, time_stamps, trees, zips
from tests.support.modules import fail, run
from tests.support.packages import built, signed
from tests.support.pki import days
from tests.support.web_server import CUT, Reply


@pytest.fixture(scope="module")
def authority(pki):
    return time_stamps.issue_authority(pki, pki.intermediate, valid=(-90, 900))


@pytest.fixture
def tsa(authority):
    with time_stamps.TimeStampServer(authority) as server:
        yield server


def manifest_signature(package):
    text = zips.members(package)["main.mf"]
    return text[text.index(b"-----BEGIN CMS") :]


def main_signatures(path):
    """The manifest's, then the wrapper's."""
    files = zips.members(path)
    return [manifest_signature(files["main.csar"]), files["main.cms"]] if "main.cms" in files else [manifest_signature(path)]


def stamps(path):
    return [token for signature in main_signatures(path) for token in time_stamps.tokens_in(signature)]


@pytest.mark.parametrize(("key", "digest"), [("rsa", "sha-256"), ("ec", "sha-512")])
def test_openssl_accepts_our_stamps(pki, tsa, key, digest):
    wrapper = signed(getattr(pki, key), built(digest=digest), option=2, timestamp_url=tsa.url)
    for signature in main_signatures(wrapper):
        time_stamps.openssl_verify_stamp(signature, pki.root.path)
    assert len(tsa.requests) == 2, "artifacts are not stamped"
    assert judges.judge_signed(wrapper, pki.root.path) == len(run("verify", path=wrapper, strict=True, **pki.trust)["signatures"])


@pytest.mark.parametrize("where", [{}, {"dest": "other/main.csar"}, {"option": 2}], ids=["in place", "elsewhere", "wrapper"])
def test_a_second_run_keeps_the_stamp_and_asks_nobody(pki, tsa, where):
    arguments = {"src": built(), **pki.ec.signing, "timestamp_url": tsa.url, **where}
    first = run("sign", **arguments)
    tsa.requests.clear()
    second = run("sign", **arguments)
    assert (second["changed"], second["checksum"], tsa.requests) == (False, first["checksum"], [])


@pytest.mark.parametrize("option", [1, 2])
def test_adding_or_removing_the_option_signs_again(pki, tsa, option):
    arguments = {"src": built(), **pki.rsa.signing, "option": option}
    plain = run("sign", **arguments)
    assert run("sign", **arguments, timestamp_url=tsa.url)["changed"]
    assert len(stamps(plain["dest"])) == len(tsa.requests) == option
    again = run("sign", **arguments)
    assert again["changed"] and again["checksum"] == plain["checksum"]


def test_new_content_gets_a_new_stamp(pki, tsa):
    for text in ("one", "two"):
        signed(pki.ec, built({"Files/note.txt": text}), dest="out.csar", timestamp_url=tsa.url)
        time_stamps.openssl_verify_stamp(manifest_signature("out.csar"), pki.root.path)
    assert len(tsa.requests) == 2


def test_a_wrapper_that_alone_differs_is_stamped_once(pki, tsa):
    wrapper = signed(pki.ec, option=2, timestamp_url=tsa.url)
    data, old = Path(wrapper).read_bytes(), zips.members(wrapper)["main.cms"]
    Path(wrapper).write_bytes(data.replace(old, old.replace(b"BEGIN", b"BEGUN")))
    signed(pki.ec, "main.csar", option=2, timestamp_url=tsa.url)
    assert len(tsa.requests) == 3 and len(stamps(wrapper)) == 2


def swap_stamp(package, token):
    signature, manifest = manifest_signature(package), zips.members(package)["main.mf"]
    zips.edit(package, {"main.mf": manifest.replace(signature, time_stamps.with_tokens(signature, token))})


def test_a_stored_stamp_of_another_signature_is_replaced(pki, tsa, authority):
    package = signed(pki.ec, timestamp_url=tsa.url)
    swap_stamp(package, time_stamps.token_for(b"other", authority))
    signed(pki.ec, package, timestamp_url=tsa.url)
    time_stamps.openssl_verify_stamp(manifest_signature(package), pki.root.path)


def test_a_stamp_is_kept_after_its_authority_has_expired(pki, tsa):
    package = signed(pki.ec, timestamp_url=tsa.url)
    expired = time_stamps.issue_authority(pki, pki.root, valid=(-30, -1))
    token = time_stamps.reissued(stamps(package)[0], expired, gen_time=days(-2))
    swap_stamp(package, token)
    assert stamps(signed(pki.ec, package, timestamp_url=tsa.url)) == [token]


def asking(**fields):
    def alter(data):
        query = tsp.TimeStampReq.load(data)
        for name, value in fields.items():
            query[name] = value
        return query.dump(force=True)

    return {"alter_query": alter}


def answering(signer, **fields):
    def alter(data):
        status, token = time_stamps.children(data)
        return time_stamps.constructed(time_stamps.SEQUENCE, status, time_stamps.reissued(token, signer, **fields))

    return {"alter_reply": alter}


def imprint(algorithm, size):
    return {"hash_algorithm": {"algorithm": algorithm}, "hashed_message": bytes(size)}


MISBEHAVIOUR = {
    "made for another signature": lambda pki, own: asking(message_imprint=imprint("sha256", 32)),
    "its nonce differs": lambda pki, own: asking(nonce=7),
    "answers another request": lambda pki, own: asking(nonce=None),
    "is not at hand": lambda pki, own: asking(cert_req=False),
    "does not take the digest algorithm": lambda pki, own: asking(message_imprint=imprint("sha224", 28)),
    "does not match the key": lambda pki, own: {"alter_reply": lambda data: data[:-1] + bytes([data[-1] ^ 1])},
    "no RFC 3161 reply": lambda pki, own: {"alter_reply": lambda data: b"<html>Log in</html>"},
    "malformed": lambda pki, own: {"alter_reply": lambda data: data[:-40]},
    "holds no time stamp": lambda pki, own: {"alter_reply": lambda data: bytes.fromhex("30053003020100")},
    "relies on SHA-1": lambda pki, own: {"settings": "signer_digest = sha1\n"},
    "time stamping as its only purpose": lambda pki, own: answering(pki.foreign),
    "only 1024 bits": lambda pki, own: answering(time_stamps.issue_authority(pki, pki.root, bits=1024)),
    "CN=Release EC,O=Test is not valid before": lambda pki, own: answering(own, gen_time=days(-60)),
    "CN=Old,O=Test expired": lambda pki, own: answering(time_stamps.issue_authority(pki, pki.root, "Old", valid=(-9, -1))),
}


@pytest.mark.parametrize("said", MISBEHAVIOUR)
def test_a_wrong_answer_leaves_the_old_output_whole(pki, tsa, authority, said):
    package = signed(pki.ec)
    before = trees.read(".")
    vars(tsa).update(MISBEHAVIOUR[said](pki, authority))
    message = fail("sign", src=package, **pki.ec.signing, timestamp_url=tsa.url)["msg"]
    assert said in message and "Check timestamp_url" in message
    assert trees.read(".") == before


def test_an_authority_that_fails_at_the_wrapper_leaves_the_old_one_whole(pki, tsa, no_pauses):
    signed(pki.ec, option=2)
    before, handle = trees.read("."), tsa.handle
    tsa.handle = lambda request: handle(request) if len(tsa.requests) == 1 else Reply(503)
    result = fail("sign", src="main.csar", option=2, **pki.ec.signing, timestamp_url=tsa.url + "/?key=hidden-4417")
    assert "authority failed" in result["msg"] and "gave 503" in result["msg"] and "hidden" not in result["msg"]
    assert trees.read(".") == before


def test_a_passing_outage_is_waited_out(pki, tsa, no_pauses):
    tsa.fault("POST", CUT)
    tsa.fault("POST", Reply(429))
    assert len(stamps(signed(pki.ec, timestamp_url=tsa.url))) == 1 and len(no_pauses) == 2


def test_the_url_must_be_http(pki):
    assert "timestamp_url is not" in fail("sign", src=built(), **pki.ec.signing, timestamp_url="stamps")["msg"]


@pytest.fixture(params=["sign", "build"])
def task(request, pki):
    """Runs csar_sign, or csar_build with `sign`."""
    built()

    def sign(check=False, **options):
        options = {**pki.ec.signing, **options}
        if request.param == "sign":
            return run("sign", src="main.csar", check=check, **options)
        return run("build", src="src", dest="main.csar", check=check, sign=options)

    return sign


@pytest.mark.parametrize("option", [1, 2])
def test_check_mode_asks_no_authority_and_foretells_the_change(task, tsa, option):
    def check(**options):
        before, asked = trees.read("."), len(tsa.requests)
        result = task(check=True, option=option, **options)
        assert (trees.read("."), len(tsa.requests)) == (before, asked)
        return result["changed"], result["timestamp"]

    assert check(timestamp_url=tsa.url) == (True, None)
    task(option=option)
    assert check(timestamp_url=tsa.url) == (True, None)
    stamp = task(option=option, timestamp_url=tsa.url)["timestamp"]
    assert check(timestamp_url=tsa.url) == (False, stamp)
    assert check() == (True, None)


@pytest.mark.parametrize("option", [1, 2])
def test_the_result_shows_the_stamp_that_outlives_the_certificate(pki, task, tsa, authority, option):
    first, second = (task(option=option, timestamp_url=tsa.url) for _run in range(2))
    assert (second["changed"], second["timestamp"], len(tsa.requests)) == (False, first["timestamp"], option)
    info = cms.ContentInfo.load(stamps(first["dest"])[-1])["content"]["encap_content_info"]["content"].parsed
    assert first["timestamp"]["time"] == info["gen_time"].native.strftime("%Y-%m-%dT%H:%M:%SZ")
    assert first["timestamp"]["authority"]["fingerprint"] == authority.fingerprint
    later = {"path": first["dest"], "at_time": days(500).isoformat(), **pki.trust}
    assert not fail("verify", **later)["trusted"]
    assert run("verify", **later, timestamp_roots=[authority.path])["trusted"]


@pytest.mark.parametrize("option", [1, 2])
def test_each_new_signature_costs_one_request(pki, task, tsa, option, monkeypatch):
    task(option=option)
    result = task(option=option, timestamp_url=tsa.url)
    assert result["changed"] and len(tsa.requests) == option
    monkeypatch.setattr("plugins.module_utils._core.assembly.building.current_date", lambda: "2030-01-01T00:00:00+00:00")
    built({"Files/note.txt": "new"})
    task(option=option, timestamp_url=tsa.url)
    assert len(tsa.requests) == 2 * option
    for signature in main_signatures(result["dest"]):
        time_stamps.openssl_verify_stamp(signature, pki.root.path)
