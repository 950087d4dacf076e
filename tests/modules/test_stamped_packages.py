"""When a time stamp lets a signature outlive its certificate, and when it does not."""

from datetime import timedelta
from pathlib import Path

import pytest
from cryptography import x509

from tests.support import judges, time_stamps, zips
from tests.support import stamp_forge as forge
from tests.support.modules import attempt, fail, paths, rules, run
from tests.support.packages import built, signed
from tests.support.pki import days, key_usage
from tests.support.stamp_forge import dated, signed_in_the_past, stamp_manifest, with_made_tokens

SCRIPT = "Scripts/install.sh"
CODE_SIGNING, TIME_STAMPING = x509.ExtendedKeyUsageOID.CODE_SIGNING, x509.ExtendedKeyUsageOID.TIME_STAMPING


class World:
    """A signer that was valid from 30 to 10 days ago, and an authority under a root of its own."""

    def __init__(self, pki):
        self.pki = pki
        self.old = pki.issue("Old", pki.intermediate, valid=(-30, -10))
        self.root = pki.issue("Stamp Root", None, ca=True)
        self.issuing = pki.issue("Stamp Issuing", self.root, ca=True)
        self.authority = self.other_authority()
        self.good = dated(self.authority, -20)

    def other_authority(self, **options):
        return forge.authority(self.pki, self.issuing, **options)

    def verify(self, path="main.csar", **options):
        return attempt("verify", path=path, **{**self.pki.trust, "timestamp_roots": [self.root.path], **options})

    def crls(self, *revoked, **options):
        issuers = (self.pki.root, self.pki.intermediate, self.root, self.issuing)
        return [self.pki.crl(issuer, [each for each in revoked if each.issuer is issuer], **options) for issuer in issuers]


@pytest.fixture(scope="module")
def world(pki):
    return World(pki)


def test_an_expired_signer_is_judged_at_the_stamp_s_time(pki, world):
    result = world.verify(stamp_manifest(signed_in_the_past(world.old), world.good))
    assert (result["valid"], result["trusted"], rules(result)) == (True, True, {"signature.artifact-unsigned"})
    (signature,) = result["signatures"]
    stamp = signature["timestamp"]
    assert (stamp["verified"], stamp["trusted"], stamp["time"][:10]) == (True, True, f"{days(-20):%Y-%m-%d}")
    named = [each["fingerprint"] for each in (signature["root"], stamp["authority"], stamp["root"])]
    assert named == [pki.root.fingerprint, world.authority.fingerprint, world.root.fingerprint]


def test_a_stamp_of_openssl_outlives_signer_authority_and_roots(pki, world):
    stamp_manifest(signed(pki.ec), lambda value: time_stamps.token_for(value, world.authority))
    result = world.verify(at_time=days(3650).isoformat(), strict=True, fail_on="warning")
    assert (result["trusted"], result.get("failed"), rules(result)) == (True, None, {"timestamp.authority-expired"})
    assert all(signature["trusted"] for signature in result["signatures"]) and len(result["signatures"]) > 5


def test_without_roots_a_stamp_is_reported_and_not_relied_on(pki, world):
    stamp_manifest(signed_in_the_past(world.old), world.good)
    result = world.verify(timestamp_roots=None, trusted_roots=[pki.root.path, world.root.path])
    stamp = result["signatures"][0]["timestamp"]
    assert (stamp["verified"], stamp["trusted"], stamp["root"], result["trusted"]) == (True, False, None, False)
    assert rules(result, "error") == {"trust.expired"} and "timestamp_roots" in result["msg"]


def test_roots_for_stamps_anchor_no_signer(pki, world):
    stamp_manifest(signed_in_the_past(world.old), world.good)
    result = world.verify(trusted_roots=[pki.foreign_root.path], timestamp_roots=[pki.root.path, world.root.path])
    assert (rules(result, "error"), result["signatures"][0]["root"]) == ({"trust.untrusted"}, None)


def redated(world):
    def make(value):
        now, then = (f"{days(day):%Y%m%d}".encode() for day in (-1, -20))
        return dated(world.authority, -1)(value).replace(now, then)

    return make


def with_purposes(world, *purposes, critical=True):
    extension = [x509.ExtendedKeyUsage(purposes)] if purposes else []
    return dated(world.other_authority(critical=extension * critical, extensions=extension * (not critical)), -20)


INVALID, UNTRUSTED = "timestamp.invalid", "timestamp.untrusted"
WORTHLESS = {
    "signed by another key": (INVALID, "does not match", lambda w: dated(w.authority, -20, key=w.pki.foreign.key)),
    "its date changed": (INVALID, "does not match", redated),
    "moved from another signature": (INVALID, "another signature", lambda w: lambda _value: w.good(b"another")),
    "for another certificate": (INVALID, "not at hand", lambda w: dated(w.authority, -20, binds=w.pki.ec)),
    "no token": (INVALID, "TSTInfo", lambda w: lambda value: judges.openssl_sign(value, w.authority, form="DER")),
    "under a foreign root": (UNTRUSTED, "does not chain", lambda w: dated(forge.authority(w.pki, w.pki.foreign_root), -20)),
    "under the signers' root": (UNTRUSTED, "does not chain", lambda w: dated(forge.authority(w.pki, w.pki.root), -20)),
    "no purpose": (UNTRUSTED, "only purpose", with_purposes),
    "another purpose": (UNTRUSTED, "only purpose", lambda w: with_purposes(w, CODE_SIGNING)),
    "two purposes": (UNTRUSTED, "only purpose", lambda w: with_purposes(w, TIME_STAMPING, CODE_SIGNING)),
    "purpose not critical": (UNTRUSTED, "critical", lambda w: with_purposes(w, TIME_STAMPING, critical=False)),
    "key not for signing": (UNTRUSTED, "key usage", lambda w: dated(w.other_authority(extensions=[key_usage("key_agreement")]), -20)),
    "before the authority was valid": (UNTRUSTED, "not valid before", lambda w: dated(w.other_authority(valid=(-5, 9)), -20)),
    "after the authority expired": (UNTRUSTED, "expired", lambda w: dated(w.other_authority(valid=(-90, -25)), -20)),
    "SHA-1 imprint": (UNTRUSTED, "SHA-1", lambda w: dated(w.authority, -20, imprint="sha1")),
    "SHA-1 signature": (UNTRUSTED, "SHA-1", lambda w: dated(w.authority, -20, digest="sha1")),
    "short key": (UNTRUSTED, "1024 bits", lambda w: lambda value: time_stamps.reissued(w.good(value), w.other_authority(bits=1024))),
}


@pytest.mark.parametrize("case", WORTHLESS)
def test_a_worthless_stamp_makes_nothing_trusted(world, case):
    rule, said, make = WORTHLESS[case]
    result = world.verify(stamp_manifest(signed_in_the_past(world.old), make(world)))
    assert (result["trusted"], rules(result, "error")) == (False, {"trust.expired"})
    assert any(said in finding["message"] for finding in result["findings"] if finding["rule"] == rule), result["findings"]
    stamp = result["signatures"][0]["timestamp"]
    assert (stamp["trusted"], stamp["verified"], stamp["authority"] is None) == (False, rule == UNTRUSTED, rule == INVALID)


@pytest.mark.parametrize(("day", "options"), [(-40, {}), (-5, {}), (-11, {"accuracy": {"seconds": 2 * 86400}})])
def test_a_stamp_outside_the_signer_s_validity(world, day, options):
    result = world.verify(stamp_manifest(signed_in_the_past(world.old), dated(world.authority, day, **options)))
    assert (result["trusted"], rules(result, "error")) == (False, {"trust.expired"}) and "time stamp is of" in result["msg"]


def test_a_stamp_from_the_future_does_not_bring_a_certificate_forward(pki, world):
    stamp_manifest(signed_in_the_past(pki.issue("Next", pki.root, valid=(10, 30))), dated(world.authority, 20))
    assert {"trust.expired", "timestamp.untrusted"} <= rules(world.verify())
    assert world.verify(at_time=(days(20) - timedelta(minutes=1)).isoformat())["signatures"][0]["timestamp"]["trusted"]


def test_anyone_s_bad_stamp_takes_nothing_away(pki, world):
    junk = dated(world.authority, -20, key=pki.foreign.key)
    assert world.verify(stamp_manifest(signed_in_the_past(world.old), junk, dated(world.authority, -1), world.good))["trusted"]
    result = world.verify(stamp_manifest(signed(pki.ec), junk))
    assert (result["valid"], result["trusted"], rules(result)) == (True, True, {INVALID})
    assert rules(run("verify", path="main.csar", fail_on="warning", **pki.trust), "info") == {INVALID}


def test_a_heap_of_stamps_is_not_read(world):
    result = world.verify(stamp_manifest(signed_in_the_past(world.old), *[world.good] * 9))
    assert INVALID in rules(result) and not result["trusted"]


def test_revocation_stays_an_error_even_after_the_stamp(world):
    stamp_manifest(signed_in_the_past(world.old), world.good)
    assert rules(world.verify(crls=world.crls())) == {"signature.artifact-unsigned"}
    for revoked in (world.old, world.old.issuer):
        result = world.verify(crls=world.crls(revoked))
        assert (rules(result, "error"), result["trusted"]) == ({"trust.revoked"}, False)


def test_crls_must_be_current_now_and_not_at_the_stamp_s_time(world):
    stamp_manifest(signed_in_the_past(world.old), world.good)
    stale = world.crls(issued=-25, due=-15)[:2]
    assert rules(world.verify(crls=[*stale, *world.crls()[2:]]), "error") == {"trust.crl-unusable"}


def test_a_crl_from_after_the_expiry_may_have_dropped_the_signer(world):
    stamp_manifest(signed_in_the_past(world.old), world.good)
    fresh = world.crls(issued=-1)
    result = world.verify(crls=fresh)
    assert result["trusted"] and "trust.crl-after-expiry" in rules(result, "warning")
    assert "trust.crl-after-expiry" not in rules(world.verify(crls=fresh, timestamp_roots=None))
    keeps_expired = x509.UnrecognizedExtension(x509.ObjectIdentifier("2.5.29.60"), b"\x18\x0f20000101000000Z")
    for crls in (fresh + world.crls(issued=-12, due=-5), world.crls(issued=-1, extensions=[keeps_expired])):
        assert rules(world.verify(crls=crls)) == {"signature.artifact-unsigned"}
    assert rules(world.verify(crls=fresh + world.crls(world.old, issued=-12, due=-5)), "error") == {"trust.revoked"}


@pytest.mark.parametrize("revoked", ["authority", "issuing", "root"])
def test_a_revoked_authority_proves_nothing(pki, world, revoked):
    holder = getattr(world, revoked)
    stamp_manifest(signed_in_the_past(world.old), world.good)
    result = world.verify(crls=[*world.crls(), pki.crl(holder.issuer or holder, [holder])])
    assert (rules(result, "error"), UNTRUSTED in rules(result), result["trusted"]) == ({"trust.expired"}, True, False)


def test_a_stamp_excuses_nothing_but_expiry(pki, world):
    stamp_manifest(signed_in_the_past(world.old), world.good)
    assert rules(world.verify(allowed_signers=[pki.ec.subject]), "error") == {"trust.signer-not-allowed"}
    assert not world.verify(zips.edit("main.csar", {SCRIPT: "changed"}))["trusted"]


def test_the_package_s_stamp_dates_only_the_signatures_that_it_covers(world):
    name, script = f"{SCRIPT}.sig.cms", zips.members(built())[SCRIPT]

    def artifact_is_trusted():
        return next(each["trusted"] for each in world.verify()["signatures"] if each["path"] == name)

    stamp_manifest(signed_in_the_past(world.old, {name: judges.openssl_sign(script, world.old)}), world.good)
    assert artifact_is_trusted() and "trust.expired" not in rules(world.verify())
    zips.edit("main.csar", {name: judges.openssl_sign(script, world.old)})
    assert not artifact_is_trusted()
    zips.edit(stamp_manifest(signed_in_the_past(world.old), world.good), {name: judges.openssl_sign(script, world.old)})
    assert not artifact_is_trusted()


def test_a_third_party_s_own_stamp_dates_its_signature(pki, world):
    signature = with_made_tokens(judges.openssl_sign(zips.members(built())[SCRIPT], world.old), world.good)
    signed(pki.ec, built({f"{SCRIPT}.sig.cms": signature}))
    assert world.verify()["findings"] == []
    assert paths(world.verify(timestamp_roots=None), "trust.expired") == [f"{SCRIPT}.sig.cms"]


def test_in_a_wrapper_only_the_wrapper_s_stamp_decides(world):
    def wrap(*makers):
        csar = Path("main.csar").read_bytes()
        return zips.write_zip("main.zip", {"main.csar": csar, "main.cms": with_made_tokens(judges.openssl_sign(csar, world.old), *makers)})

    signed_in_the_past(world.old)
    result = world.verify(wrap(world.good))
    assert result["trusted"] and [each["trusted"] for each in result["signatures"]] == [True, True]
    stamp_manifest("main.csar", world.good)
    result = world.verify(wrap())
    assert not result["trusted"] and paths(result, "trust.expired") == ["main.cms"]


def test_extract_and_the_gate_take_the_option(pki, world):
    stamp_manifest(signed_in_the_past(world.old), world.good)
    policy = {**pki.trust, "timestamp_roots": [world.root.path]}
    fail("extract", src="main.csar", dest="out", **pki.trust)
    assert run("extract", src="main.csar", dest="out", **policy)["trusted"]
    assert run("publish", src="main.csar", dest="published", verify=policy)["verification"]["trusted"]


def test_the_nearest_listed_certificate_is_named_as_the_root(pki):
    result = run("verify", path=signed(pki.ec), trusted_roots=[pki.foreign_root.path, pki.intermediate.path])
    assert {(each["root"]["subject"], each["timestamp"]) for each in result["signatures"]} == {(pki.intermediate.subject, None)}
