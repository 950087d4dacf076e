"""Every CRL of a generated matrix, alone and beside others, against `openssl verify`."""

import itertools
import subprocess
from pathlib import Path

import pytest
from cryptography import x509

from plugins.module_utils._core.operations.trust_options import TrustOptions
from plugins.module_utils._core.operations.verify import CheckOptions, Verifier
from plugins.module_utils._core.streams.source import FileSource
from tests.support import judges, trees
from tests.support.modules import rules, run
from tests.support.pki import key_usage

Reason = x509.ReasonFlags
HERE, ELSEWHERE = (x509.UniformResourceIdentifier(f"http://crl.invalid/{name}.crl") for name in "ab")
UNKNOWN = x509.UnrecognizedExtension(x509.ObjectIdentifier("2.999.9"), b"\x05\x00")
SOME = frozenset({Reason.key_compromise, Reason.ca_compromise})
OTHERS = frozenset(Reason) - SOME - {Reason.unspecified, Reason.remove_from_crl}
HOLD, REMOVE = x509.CRLReason(Reason.certificate_hold), x509.CRLReason(Reason.remove_from_crl)
FRESHEST = x509.FreshestCRL([x509.DistributionPoint([ELSEWHERE], None, None, None)])


def scope(name=None, *, users=False, cas=False, reasons=None, indirect=False, attributes=False):
    return x509.IssuingDistributionPoint(name and [name], None, users, cas, reasons, indirect, attributes)


class Bench:
    """A signed package, whose signer names a distribution point, and a deputy that may issue its CRLs."""

    def __init__(self, pki, folder):
        self.pki, self.ca = pki, pki.intermediate
        self.rekeyed = pki.issue("Issuing", pki.root, ca=True)
        self.deputy = pki.issue("Deputy", pki.root, extensions=[key_usage("crl_sign")])
        delegated = x509.DistributionPoint(None, None, None, [x509.DirectoryName(self.deputy.certificate.subject)])
        points = x509.CRLDistributionPoints([x509.DistributionPoint([HERE], None, None, None), delegated])
        self.signer = pki.issue("Partitioned", self.ca, extensions=[points])
        package = run("build", src=trees.write(trees.tree(), folder / "src"), dest=folder / "main.csar")["dest"]
        self.package = run("sign", src=package, sign_artifacts=False, **self.signer.signing)["dest"]
        self.of_root = pki.crl(pki.root)

    def crl(self, *revoked, by=None, number=5, extensions=(), named_key=True, **options):
        issuer = by or self.ca
        key_id = x509.AuthorityKeyIdentifier.from_issuer_public_key(issuer.key.public_key())
        return self.pki.crl(issuer, revoked, extensions=[x509.CRLNumber(number), *extensions, *[key_id] * named_key], **options)

    def delta(self, *revoked, base=5, **options):
        return self.crl(*revoked, number=base + 1, issued=-2, critical=[x509.DeltaCRLIndicator(base)], **options)

    def ours(self, crls, also=()):
        checks = CheckOptions(**{**dict.fromkeys(CheckOptions._fields), "require_signature": True, "nfvo": "generic"})
        roots = [str(holder.path) for holder in (self.pki.root, *also)]
        trusted = TrustOptions(roots, None, [str(path) for path in (self.of_root, *crls)], None, None)
        with FileSource(self.package) as source:
            result = Verifier(checks, trusted).examine(source).result
        errors = rules(result, "error")
        assert result["trusted"] == (not errors) and errors <= {"trust.revoked", "trust.crl-unusable"}
        assert "trust.crl-missing" not in rules(result)
        return "revoked" if "trust.revoked" in errors else "unusable" if errors else "good"

    def openssl_s(self, crls, also=()):
        Path("crls").write_bytes(b"".join(path.read_bytes() for path in (self.of_root, *crls)))
        Path("chain").write_bytes(b"".join(holder.path.read_bytes() for holder in (self.ca, *also)))
        options = ["-crl_check", "-extended_crl", "-use_deltas", "-CRLfile", "crls", "-CAfile", self.pki.root.path, "-untrusted", "chain"]
        done = subprocess.run([judges.need("openssl"), "verify", *options, self.signer.path], capture_output=True, text=True)
        return "good" if done.returncode == 0 else "revoked" if "certificate revoked" in done.stderr else "unusable"


@pytest.fixture(scope="module")
def bench(pki, tmp_path_factory):
    return Bench(pki, tmp_path_factory.mktemp("bench"))


# Name -> (whether it covers the signer when it is current, its critical extensions).
SCOPES = {
    "complete": (True, []),
    "its partition": (True, [scope(HERE)]),
    "end entities": (True, [scope(users=True)]),
    "another partition": (False, [scope(ELSEWHERE)]),
    "CAs only": (False, [scope(cas=True)]),
    "attribute certificates": (False, [scope(attributes=True)]),
    "some reasons": (False, [scope(reasons=SOME)]),
    "delta": (False, [x509.DeltaCRLIndicator(1)]),
    "unknown critical extension": (False, [UNKNOWN]),
}
AGES = {"current": {}, "stale": {"due": -1}, "future": {"issued": 2}}
BESIDE = {"alone": None, "beside a stale list": {"due": -3, "issued": -25}, "beside a current list": {"issued": -10}}


@pytest.mark.parametrize(("kind", "age"), list(itertools.product(SCOPES, AGES)))
def test_scope_and_age(bench, kind, age):
    in_scope, critical = SCOPES[kind]
    for beside, options in BESIDE.items():
        crls = [bench.crl(bench.pki.ec, critical=critical, **AGES[age]), *([bench.crl(number=9, **options)] if options else [])]
        right = "good" if (in_scope and age == "current") or beside == "beside a current list" else "unusable"
        assert (bench.ours(crls), bench.ours(crls[::-1]), bench.openssl_s(crls)) == (right,) * 3, beside


@pytest.mark.parametrize(("kind", "age"), list(itertools.product(SCOPES, AGES)))
def test_a_listing_counts_whatever_the_scope_and_age(bench, kind, age):
    crls = [bench.crl(bench.signer, critical=SCOPES[kind][1], **AGES[age])]
    assert bench.ours(crls) == "revoked" and bench.openssl_s(crls) != "good"
    # Stricter: openssl reads only the best list. We hold that a CA's signed word on a revocation is never undone.
    crls.append(bench.crl(number=9, issued=-10))
    assert bench.ours(crls) == "revoked"


def of_the_ca(bench):
    return x509.CertificateIssuer([x509.DirectoryName(bench.ca.certificate.subject)])


def in_other_case(bench, *revoked):
    return bench.crl(*revoked, name=x509.Name.from_rfc4514_string("CN=ISSUING,O=test"))


AGREED = {
    "reasons in two lists": ("good", lambda b: [b.crl(critical=[scope(reasons=SOME)]), b.crl(critical=[scope(reasons=OTHERS)])]),
    "unknown extension that is not critical": ("good", lambda b: [b.crl(extensions=[UNKNOWN])]),
    "unknown critical extension of an entry": ("unusable", lambda b: [b.crl((b.pki.ec, UNKNOWN))]),
    "name in other letter case": ("good", lambda b: [in_other_case(b)]),
    "listed under a name in other letter case": ("revoked", lambda b: [in_other_case(b, b.signer)]),
    "delta that names every reason": ("unusable", lambda b: [b.crl(critical=[x509.DeltaCRLIndicator(1), scope(reasons=SOME | OTHERS)])]),
    "base and delta": ("good", lambda b: [b.crl(extensions=[FRESHEST]), b.delta()]),
    "listed in the delta": ("revoked", lambda b: [b.crl(extensions=[FRESHEST]), b.delta(b.signer)]),
    "listed in the base": ("revoked", lambda b: [b.crl(b.signer, extensions=[FRESHEST]), b.delta()]),
    "stale base renewed by its delta": ("good", lambda b: [b.crl(extensions=[FRESHEST], due=-1), b.delta()]),
    "stale base and stale delta": ("unusable", lambda b: [b.crl(extensions=[FRESHEST], due=-1), b.delta(due=-1)]),
    "stale base and the delta of a later one": ("unusable", lambda b: [b.crl(extensions=[FRESHEST], due=-1), b.delta(base=7)]),
    "stale base that announces no delta": ("unusable", lambda b: [b.crl(due=-1), b.delta()]),
    "on hold": ("revoked", lambda b: [b.crl((b.signer, HOLD))]),
    "hold lifted by a delta": ("good", lambda b: [b.crl((b.signer, HOLD), extensions=[FRESHEST]), b.delta((b.signer, REMOVE))]),
    "hold left by a delta": ("revoked", lambda b: [b.crl((b.signer, HOLD), extensions=[FRESHEST]), b.delta()]),
    "hold lifted by a later list": ("good", lambda b: [b.crl((b.signer, HOLD)), b.crl(number=6, issued=-5)]),
    "hold after an earlier list": ("revoked", lambda b: [b.crl(), b.crl((b.signer, HOLD), number=6, issued=-5)]),
    "hold and a later list for CAs": ("revoked", lambda b: [b.crl((b.signer, HOLD)), b.crl(number=6, critical=[scope(cas=True)])]),
    "hold and a list of the future": ("revoked", lambda b: [b.crl((b.signer, HOLD)), b.crl(number=6, issued=2)]),
    "second list of a re-keyed CA": ("good", lambda b: [b.crl(by=b.rekeyed, issued=-1), b.crl()]),
    "second list that names no key": ("good", lambda b: [b.crl(by=b.rekeyed, named_key=False), b.crl(issued=-1)]),
    "only the list of the other key": ("unusable", lambda b: [b.crl(by=b.rekeyed)]),
    "stale beside the other key's": ("unusable", lambda b: [b.crl(by=b.rekeyed), b.crl(due=-1)]),
    "forged": ("unusable", lambda b: [b.crl(key=b.pki.foreign.key)]),
    "forged beside a good one": ("unusable", lambda b: [b.crl(key=b.pki.foreign.key, issued=-1), b.crl()]),
}
# The certificates of the CA's new key and of its deputy are at hand.
AGREED_WITH_MORE_CERTIFICATES = {
    "the new key speaks for the old": ("good", lambda b: [b.crl(by=b.rekeyed)]),
    "listed by the new key": ("revoked", lambda b: [b.crl(b.signer, by=b.rekeyed)]),
    "indirect list": ("good", lambda b: [b.crl(by=b.deputy, critical=[scope(indirect=True)])]),
    "listed in an indirect list": ("revoked", lambda b: [b.crl((b.signer, of_the_ca(b)), by=b.deputy, critical=[scope(indirect=True)])]),
    "the deputy's own serial": ("good", lambda b: [b.crl(b.signer, by=b.deputy, critical=[scope(indirect=True)])]),
    "indirect list for CAs": ("unusable", lambda b: [b.crl(by=b.deputy, critical=[scope(indirect=True, cas=True)])]),
    "indirect list for some reasons": ("unusable", lambda b: [b.crl(by=b.deputy, critical=[scope(indirect=True, reasons=SOME)])]),
    "stale indirect list": ("unusable", lambda b: [b.crl(by=b.deputy, critical=[scope(indirect=True)], due=-1)]),
    "a deputy's list that is not indirect": ("unusable", lambda b: [b.crl(by=b.deputy)]),
}
# Name -> (ours, openssl's, the lists).
STRICTER = {
    # openssl looks for a delta only if the base or the certificate announces one, but the CA has still signed the revocation.
    "listed in a delta that nothing announces": ("revoked", "good", lambda b: [b.crl(), b.delta(b.signer)]),
    # RFC 5280 clause 5.3.1 lets removeFromCRL end a hold. openssl lets it end any revocation.
    "revocation undone by a delta": ("revoked", "good", lambda b: [b.crl(b.signer, extensions=[FRESHEST]), b.delta((b.signer, REMOVE))]),
    # openssl reads only the newest list, and so never sees that an older one is forged.
    "an older forged list": ("unusable", "good", lambda b: [b.crl(key=b.pki.foreign.key), b.crl(issued=-1)]),
    # RFC 5280 clause 6.3.3 compares the partition with the delegate's name if the certificate gives no other. openssl does not.
    "indirect list of another partition": ("unusable", "good", lambda b: [b.crl(by=b.deputy, critical=[scope(ELSEWHERE, indirect=True)])]),
    # With -crl_check, openssl does not look up the certificate of whoever signed a list.
    "indirect list of a revoked deputy": (
        "unusable",
        "good",
        lambda b: [b.crl(by=b.deputy, critical=[scope(indirect=True)]), b.crl(b.deputy, by=b.pki.root, issued=-1)],
    ),
    # openssl passes over a list whose key it has no certificate for, and the package decides which certificates there are.
    "listed by a key that is not at hand": ("unusable", "good", lambda b: [b.crl(b.signer, by=b.rekeyed), b.crl()]),
    # openssl reads only the newest list, from which a CA may have dropped the certificate.
    "listed in an older list only": ("revoked", "good", lambda b: [b.crl(b.signer), b.crl(number=6, issued=-1)]),
}


@pytest.mark.parametrize("case", [*AGREED, *AGREED_WITH_MORE_CERTIFICATES])
def test_openssl_agrees(bench, case):
    right, make = AGREED.get(case) or AGREED_WITH_MORE_CERTIFICATES[case]
    crls, also = make(bench), () if case in AGREED else (bench.rekeyed, bench.deputy)
    assert (bench.ours(crls, also), bench.ours(crls[::-1], also), bench.openssl_s(crls, also)) == (right,) * 3


@pytest.mark.parametrize("case", STRICTER)
def test_where_we_are_stricter(bench, case):
    ours, theirs, make = STRICTER[case]
    crls, also = make(bench), [bench.deputy]
    assert (bench.ours(crls, also), bench.openssl_s(crls, also)) == (ours, theirs)


def test_a_key_under_another_root_does_not_speak_for_the_ca(bench):
    namesake = bench.pki.issue("Issuing", bench.pki.foreign_root, ca=True)
    also = (namesake, bench.pki.foreign_root)
    assert bench.ours([bench.crl(by=namesake)], also) == bench.openssl_s([bench.crl(by=namesake)], also) == "unusable"
    assert bench.ours([bench.crl(by=namesake), bench.crl()], also) == "good"
    # Anyone can certify the CA's new key under a root of their own, so that proves nothing against a listing.
    assert bench.ours([bench.crl(bench.signer, by=namesake), bench.crl()], also) == "unusable"
