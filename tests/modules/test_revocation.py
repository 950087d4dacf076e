"""Who is looked up in the CRLs. test_crl_matrix.py has which lists count."""

import pytest
from cryptography import x509

from tests.support import judges, zips
from tests.support.modules import attempt, paths, rules
from tests.support.packages import built, signed
from tests.support.pki import days, key_usage

SCRIPT = "Scripts/install.sh"


def verdict(pki, *crls, **options):
    result = attempt("verify", path="main.csar", crls=list(crls), **{**pki.trust, **options})
    return rules(result, "error"), result["trusted"]


GOOD, REVOKED, UNUSABLE = (set(), True), ({"trust.revoked"}, False), ({"trust.crl-unusable"}, False)


def test_a_root_on_its_own_crl(pki):
    signed(pki.ec)
    assert verdict(pki, pki.crl(pki.root), pki.crl(pki.intermediate)) == GOOD
    assert verdict(pki, pki.crl(pki.root, [pki.root]), pki.crl(pki.intermediate)) == REVOKED
    assert verdict(pki, pki.crl(pki.root, [pki.root]), trusted_roots=[pki.intermediate.path, pki.root.path]) == REVOKED


def test_a_self_signed_signer_on_its_own_crl(pki):
    signer, namesake = pki.issue("Alone", None), pki.issue("Alone", None)
    signed(signer)
    trust = {"trusted_roots": [signer.path]}
    assert verdict(pki, pki.crl(signer), pki.crl(namesake, [signer]), **trust) == GOOD
    assert verdict(pki, pki.crl(signer, [signer]), **trust) == REVOKED
    assert verdict(pki, pki.crl(signer, due=-1), **trust) == UNUSABLE


def test_an_anchor_that_its_ca_s_old_key_certified(pki):
    rollover = pki.issue("Root", pki.root, ca=True)
    signed(pki.issue("New", rollover))
    assert verdict(pki, pki.crl(rollover), pki.crl(pki.root), trusted_roots=[rollover.path]) == GOOD
    assert verdict(pki, pki.crl(rollover), pki.crl(pki.root, [rollover]), trusted_roots=[rollover.path]) == REVOKED


def test_the_root_s_list_must_cover_the_intermediate(pki):
    signed(pki.ec)
    for_users, for_cas = (x509.IssuingDistributionPoint(None, None, users, not users, None, False, False) for users in (True, False))
    assert verdict(pki, pki.crl(pki.root, critical=[for_cas]), pki.crl(pki.intermediate)) == GOOD
    assert verdict(pki, pki.crl(pki.root, critical=[for_users]), pki.crl(pki.intermediate)) == UNUSABLE


def test_a_ca_that_may_not_sign_crls(pki):
    ca = pki.issue("No lists", pki.root, ca=True, extensions=[key_usage("key_cert_sign")])
    signed(pki.issue("Release", ca))
    assert verdict(pki, pki.crl(ca)) == UNUSABLE


def test_crls_are_judged_at_the_time_given(pki):
    signed(pki.ec)
    crls = [pki.crl(issuer, issued=-20, due=-10) for issuer in (pki.root, pki.intermediate)]
    assert verdict(pki, *crls, at_time=days(-15).isoformat()) == GOOD
    assert verdict(pki, *crls, at_time=days(-25).isoformat()) == UNUSABLE


def test_a_list_that_cannot_be_placed_is_set_aside_with_a_warning(pki):
    crls = [pki.crl(pki.root), pki.crl(pki.intermediate), pki.crl(pki.issue("Issuing", pki.root, ca=True))]
    result = attempt("verify", path=signed(pki.ec), crls=crls, **pki.trust)
    assert (result["trusted"], rules(result), rules(result, "error")) == (True, {"trust.crl-unusable"}, set())


OTHERS = {
    "under the same root": lambda pki: pki.issue("Other", pki.root),
    "expired": lambda pki: pki.issue("Other", pki.root, valid=(-30, -1)),
    "under a foreign root": lambda pki: pki.foreign,
}


@pytest.mark.parametrize("case", OTHERS)
def test_a_revoked_co_signer(pki, case):
    other = OTHERS[case](pki)
    files = judges.signed_by_openssl(zips.members(built()), pki.ec, "-signer", other.path, "-inkey", other.key_path)
    zips.write_zip("main.csar", files)
    assert verdict(pki, pki.crl(other.issuer)) == GOOD
    assert verdict(pki, pki.crl(other.issuer, [other])) == REVOKED


@pytest.mark.parametrize("case", OTHERS)
def test_a_revoked_third_party(pki, case):
    other = OTHERS[case](pki)
    signed(pki.ec, built({f"{SCRIPT}.sig.cms": judges.openssl_sign(zips.members(built())[SCRIPT], other)}))
    result = attempt("verify", path="main.csar", crls=[pki.crl(other.issuer, [other])], **pki.trust)
    assert (rules(result, "error"), paths(result, "trust.revoked")) == ({"trust.revoked"}, [f"{SCRIPT}.sig.cms"])


def test_no_waiver_makes_a_revoked_signer_trusted(pki):
    signed(pki.ec)
    assert verdict(pki, pki.crl(pki.intermediate, [pki.ec]), ignore=["trust.revoked"]) == (set(), False)
    assert verdict(pki, pki.crl(pki.intermediate, due=-1), ignore=["trust.crl-unusable"]) == (set(), False)
