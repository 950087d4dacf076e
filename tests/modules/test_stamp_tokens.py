"""The reader of RFC 3161 tokens, on those of `openssl ts` and on malformed ones."""

from datetime import datetime, timedelta, timezone
from pathlib import Path

import pytest

from plugins.module_utils._core.crypto.certificates import from_parsed
from plugins.module_utils._core.crypto.signed_data import parse_signature
from plugins.module_utils._core.crypto.stamp_token import parse_stamp_token
from plugins.module_utils._core.errors import FormatError
from plugins.module_utils._core.streams.limits import Limits
from tests.support import stamp_forge as forge
from tests.support.judges import call, openssl_sign
from tests.support.pki import days
from tests.support.time_stamps import signature_value, token_for, with_tokens


@pytest.fixture(scope="module")
def authority(pki):
    return forge.authority(pki, pki.intermediate)


@pytest.mark.parametrize("binding", ["sha1", "sha256", "sha512"])
def test_a_token_of_openssl_is_read(authority, binding):
    settings = f"ess_cert_id_alg = {binding}\naccuracy = secs:1, millisecs:500\nordering = yes\ntsa_name = yes\n"
    token = parse_stamp_token(token_for(b"value", authority, settings=settings), Limits())
    assert abs(token.time - days(0)) < timedelta(minutes=10)
    assert (token.accuracy, token.policy, token.imprint_algorithm) == (timedelta(seconds=1.5), "2.999.1", "sha-256")
    assert token.nonce is not None
    assert token.authority_for(b"value").fingerprint == authority.fingerprint
    with pytest.raises(FormatError, match="another signature"):
        token.authority_for(b"other")


def test_openssl_accepts_what_the_tests_forge(pki, authority):
    Path("token").write_bytes(forge.token(b"value", authority, days(0)))
    Path("value").write_bytes(b"value")
    options = ["-CAfile", pki.root.path, "-untrusted", pki.intermediate.path]
    assert b"OK" in call("openssl", "ts", "-verify", "-token_in", "-in", "token", "-data", "value", *options)


def test_a_signature_gives_its_tokens(pki, authority):
    bare = openssl_sign(b"content", pki.ec)
    moment = datetime(2030, 1, 2, 3, 4, 5, 60000, timezone.utc)
    token = forge.token(signature_value(bare), authority, moment)
    assert parse_signature(bare, Limits()).signers[0].stamp_tokens() == []
    assert parse_signature(with_tokens(bare, token), Limits()).signers[0].stamp_tokens() == [token]
    assert parse_stamp_token(token, Limits()).time == moment


def test_the_authority_s_certificate_may_come_from_elsewhere(authority):
    token = parse_stamp_token(forge.token(b"value", authority, days(0), embed=False), Limits())
    with pytest.raises(FormatError, match="not at hand"):
        token.authority_for(b"value")
    assert token.authority_for(b"value", [from_parsed(authority.certificate)]).subject == authority.subject


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"version": 2}, "version 1"),
        ({"binds": False}, "digest of its authority's certificate"),
        ({"extensions": [{"extn_id": "1.2.3", "critical": True, "extn_value": b""}]}, "critical extension 1.2.3"),
        ({"accuracy": {"seconds": -1}}, "malformed"),
        ({"accuracy": {"seconds": 2**80}}, "malformed"),
    ],
)
def test_a_malformed_token_is_refused(authority, fields, reason):
    with pytest.raises(FormatError, match=reason):
        parse_stamp_token(forge.token(b"value", authority, days(0), **fields), Limits())


@pytest.mark.parametrize("written", [b"20301302030405Z", b"20300102030405+"])
def test_a_time_that_is_none_is_refused(authority, written):
    token = forge.token(b"value", authority, datetime(2030, 1, 2, 3, 4, 5, tzinfo=timezone.utc))
    with pytest.raises(FormatError, match="stamp's time"):
        parse_stamp_token(token.replace(b"20300102030405Z", written), Limits())


def test_a_signature_and_a_token_do_not_pass_for_each_other(pki, authority):
    with pytest.raises(FormatError, match="content type than TSTInfo"):
        parse_stamp_token(openssl_sign(b"content", pki.ec, "-nodetach", form="DER"), Limits())
    with pytest.raises(FormatError, match="content type than data"):
        parse_signature(forge.token(b"value", authority, days(0)), Limits())
