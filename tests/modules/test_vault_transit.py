"""Signing with a key in a real OpenBao, and with servers that misbehave."""

import base64
import json
import re
from pathlib import Path

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, utils

from plugins.module_utils._core.http.client import Client
from tests.support import judges, openbao, trees
from tests.support.modules import CHECKOUT, fail, run
from tests.support.packages import built
from tests.support.pki import PEM
from tests.support.web_server import Reply, WebServer

TOKEN = "hvs.Secret-7731"


@pytest.fixture(scope="module")
def bao(tmp_path_factory):
    with openbao.running(tmp_path_factory.mktemp("openbao")) as server:
        yield server


def certified(pki, public_key):
    """Options with a certificate like the usual signer's, for a key that the test never sees."""
    like = pki.ec.certificate
    builder = x509.CertificateBuilder(like.issuer, like.subject, serialization.load_pem_public_key(public_key), x509.random_serial_number())
    builder = builder.not_valid_before(like.not_valid_before_utc).not_valid_after(like.not_valid_after_utc)
    certificate = builder.sign(pki.intermediate.key, hashes.SHA256())
    return {"certificate_content": certificate.public_bytes(PEM).decode(), "chain": [pki.intermediate.path]}


def transit(bao, key, **more):
    return {"url": bao.url, "token": openbao.ROOT_TOKEN, "key": key, **more}


@pytest.fixture
def batches(monkeypatch):
    """The number of digests in each request."""
    sizes, send = [], Client.send

    def counting(self, method, url, body, **options):
        sizes.append(len(json.loads(b"".join(body.chunks()))["batch_input"]))
        return send(self, method, url, body, **options)

    monkeypatch.setattr(Client, "send", counting)
    return sizes


@pytest.mark.parametrize(("kind", "digest"), [("rsa-2048", "sha-256"), ("ecdsa-p256", "sha-256"), ("ecdsa-p384", "sha-512")])
def test_openssl_accepts_what_openbao_signed(pki, bao, batches, kind, digest):
    certificate = certified(pki, bao.new_key(kind, kind))
    policy = re.search(r"(?s)```hcl\n(.*?)```", (CHECKOUT / "docs/hsm-and-vault.md").read_text())[1]
    token = bao.token_with(kind, policy.replace("packages", kind))
    arguments = {"src": built(digest=digest), "option": 2, "vault_transit": transit(bao, kind, token=token), **certificate}
    result = run("sign", **arguments)
    assert result["changed"] and token not in json.dumps(result)
    assert judges.judge_signed("main.zip", pki.root.path) == len(run("verify", path="main.zip", strict=True, **pki.trust)["signatures"])
    batches.clear()
    assert not run("sign", **arguments)["changed"]
    assert batches == [1], "only the probe of the key"


def test_artifacts_are_signed_in_batches_that_openbao_takes(pki, bao, batches):
    certificate = certified(pki, bao.new_key("many", "ecdsa-p256"))
    package = built({f"Files/many/{number}.txt": str(number) for number in range(1100)})
    run("sign", src=package, vault_transit=transit(bao, "many"), **certificate)
    assert sum(batches) > 1100 and len(batches) == 7
    assert run("verify", path=package, strict=True, **pki.trust)["trusted"]


def test_a_rotated_key_needs_its_version(pki, bao):
    arguments = {"src": built(), **certified(pki, bao.new_key("rotated", "ecdsa-p256"))}
    bao.call("transit/keys/rotated/rotate", {})
    assert "set vault_transit.key_version" in fail("sign", **arguments, vault_transit=transit(bao, "rotated"))["msg"]
    run("sign", **arguments, vault_transit=transit(bao, "rotated", key_version=1))
    assert run("verify", path="main.csar", **pki.trust)["trusted"]


def test_a_rotation_during_the_task_changes_nothing(pki, bao, monkeypatch):
    certificate, send = certified(pki, bao.new_key("turning", "ecdsa-p256")), Client.send

    def send_then_rotate(*arguments, **options):
        response = send(*arguments, **options)
        bao.call("transit/keys/turning/rotate", {})
        return response

    monkeypatch.setattr(Client, "send", send_then_rotate)
    run("sign", src=built(), vault_transit=transit(bao, "turning"), **certificate)
    assert run("verify", path="main.csar", **pki.trust)["trusted"]


def test_namespace_and_mount(pki, bao):
    bao.call("sys/namespaces/vendor", {})
    bao.call("sys/mounts/release/keys", {"type": "transit"}, "vendor")
    arguments = {"src": built(), **certified(pki, bao.new_key("inner", "ecdsa-p256", "release/keys", "vendor"))}
    settings = transit(bao, "inner", mount="/release/keys/", url=bao.url + "/")
    assert "Check vault_transit.mount and namespace" in fail("sign", **arguments, vault_transit=settings)["msg"]
    assert run("sign", **arguments, vault_transit={**settings, "namespace": "vendor"})["changed"]


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"token": TOKEN}, "permission denied. Check vault_transit.token"),
        ({"key": "absent"}, "signing key not found. Check vault_transit.key"),
        ({"key": "cipher"}, "does not support signing"),
        ({"key_version": 9}, "Check vault_transit.key and key_version"),
        ({"key": "../keys/faults"}, "is no name"),
        ({"url": "vault"}, "vault_transit.url is not"),
        ({}, "does not match the certificate"),
    ],
)
def test_faults_are_told_apart(pki, bao, changes, said):
    bao.new_key("faults", "ecdsa-p256")
    bao.call("transit/keys/cipher", {})
    old = Path(built()).read_bytes()
    assert said in fail("sign", src="main.csar", vault_transit={**transit(bao, "faults"), **changes}, certificate=pki.ec.path)["msg"]
    assert Path("main.csar").read_bytes() == old


class Imitation(WebServer):
    """Signs with a holder's key, and lets `alter` change the results."""

    def __init__(self, holder, alter=lambda results: results, **options):
        super().__init__(**options)
        self._key, self._alter = holder.key, alter

    def handle(self, request):
        digests = [base64.b64decode(item["input"]) for item in json.loads(request.body)["batch_input"]]
        values = [self._key.sign(digest, ec.ECDSA(utils.Prehashed(hashes.SHA256()))) for digest in digests]
        results = [{"signature": f"vault:v1:{base64.b64encode(value).decode()}"} for value in values]
        return Reply(200, {"data": {"batch_results": self._alter(results)}})


def through(server, pki, **more):
    settings = {"url": server.url, "token": TOKEN + "\n", "key": "packages", **more}
    return {"src": "main.csar", "vault_transit": settings, "certificate": pki.ec.path}


@pytest.mark.parametrize(
    ("alter", "said"),
    [
        (lambda results: results[::-1], "a signature came back that does not match"),
        (lambda results: results[:1], "one signature for each digest"),
        (lambda results: None, "one signature for each digest"),
        (lambda results: [*results[1:], {"error": f"no quota for {TOKEN}"}], "no quota for ****"),
        (lambda results: [*results[1:], {"signature": "vault:v1:a"}], "holds no signature"),
    ],
)
def test_a_wrong_answer_leaves_the_package_whole(pki, alter, said):
    built()
    before = trees.read(".")
    with Imitation(pki.ec, alter) as server:
        result = fail("sign", **through(server, pki))
    assert said in result["msg"] and TOKEN not in json.dumps(result)
    assert trees.read(".") == before


def test_the_token_is_neither_echoed_nor_redirected(pki, web):
    built()
    with Imitation(pki.ec) as server:
        server.fault("POST", Reply(403, {"errors": [f"bad token {TOKEN}"]}))
        server.fault("POST", Reply(307, headers={"Location": web.url + "/v1/transit/sign/packages"}))
        results = [fail("sign", **through(server, pki)) for _fault in range(2)]
    assert "bad token ****" in results[0]["msg"] and "not followed" in results[1]["msg"]
    assert TOKEN not in json.dumps(results) and web.requests == []


def test_tls_and_a_passing_outage(pki, no_pauses):
    built()
    with Imitation(pki.ec, tls=pki.tls) as server:
        assert "ca_path" in fail("sign", **through(server, pki))["msg"] and server.requests == []
        server.fault("POST", Reply(503, {"errors": ["Vault is sealed"]}))
        assert run("sign", **through(server, pki, ca_path=pki.root.path))["changed"]
    assert len(no_pauses) == 1


def test_one_key_and_its_certificate_are_needed(pki, web):
    built()
    assert "mutually exclusive" in fail("sign", **through(web, pki), private_key=pki.ec.key_path)["msg"]
    assert "Set certificate" in fail("sign", **{**through(web, pki), "certificate": None})["msg"]
    assert web.requests == []


def test_the_server_makes_the_request_for_a_certificate(pki, bao):
    """As docs/hsm-and-vault.md says: the subject comes from a request with another key."""
    template = x509.CertificateSigningRequestBuilder(pki.ec.certificate.subject)
    public_key = bao.new_key("requested", "ecdsa-p256")
    answer = bao.call("transit/keys/requested/csr", {"csr": template.sign(pki.ec.key, hashes.SHA256()).public_bytes(PEM).decode()})
    request = x509.load_pem_x509_csr(answer["data"]["csr"].encode())
    assert request.public_key() == serialization.load_pem_public_key(public_key)
    assert request.subject == pki.ec.certificate.subject
