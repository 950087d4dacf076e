"""What one package can do to a run over many."""

from unittest import mock

from plugins.module_utils._core.crypto.signed_data import SignerInfo
from plugins.module_utils._core.operations import preflight
from tests.support import judges, zips
from tests.support.modules import fail, rules
from tests.support.packages import built, signed


def test_an_unforeseen_error_rejects_one_package_only(pki):
    for name in ("bad", "good"):
        signed(pki.ec, built(dest=f"in/{name}.csar"))
    with mock.patch.object(preflight, "facts_of", side_effect=[RecursionError("deep"), {}]):
        bad, good = fail("preflight", paths=["in"], **pki.trust)["packages"]
    assert (bad["failed"], bad["trusted"], good["failed"], good["trusted"]) == (True, False, False, True)
    assert "RecursionError" in bad["msg"]


def test_few_certificates_are_tried_for_one_signer(pki):
    namesakes = b"".join(pki.issue("Copy", pki.root, key=pki.ec.key).path.read_bytes() for _copy in range(20))
    signature = judges.openssl_sign("other", pki.ec, "-keyid", "-nocerts")
    zips.edit(built(), {"Scripts/install.sh.sig.cms": signature, "Scripts/install.sh.cert": namesakes})
    with mock.patch.object(SignerInfo, "is_by", return_value=False) as is_by:
        assert "signature.invalid" in rules(fail("verify", path="main.csar"))
    assert is_by.call_count == 4
