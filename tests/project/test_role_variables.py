"""How a role reads its variables. tests/workflows has the same through real plays."""

import pytest

from plugins.plugin_utils._variables import Variables
from plugins.plugin_utils._wording import reworded

FINGERPRINT = "ab" * 32


def read(role="release", /, **values):
    values = {"release_src": "src", "preflight_packages": "in", "onboard_packages": "in", **values}
    variables = Variables(role, set(values), lambda names: {name: values[name] for name in names})
    variables.check_spelling()
    return variables


@pytest.mark.parametrize(
    ("written", "meant", "is_fatal"),
    [
        ("preflight_allowed_signer", "preflight_allowed_signers", True),
        ("preflight_crl", "preflight_crls", True),
        ("preflight_CRLs", "preflight_crls", True),
        ("preflight_stirct", "preflight_strict", True),
        ("preflight_failon", "preflight_fail_on", True),
        ("preflight_timestamp_root", "preflight_timestamp_roots", True),
        ("release_publish_dst", "release_publish_dest", True),
        ("release_publish_destination", "release_publish_dest", True),
        ("relaese_publish_dest", "release_publish_dest", True),
        ("release_host", "release_hosts", False),
        ("release_compresion", "release_compression", False),
        ("release_licences", "release_licenses", False),
        ("preflight_report_format", "preflight_report_formats", False),
    ],
)
def test_a_near_miss_is_reported(written, meant, is_fatal):
    variables = read(meant.partition("_")[0], **{written: "x"})
    assert [meant in line for line in (variables.errors if is_fatal else variables.warnings)] == [True]
    assert not (variables.warnings if is_fatal else variables.errors)


@pytest.mark.parametrize(
    "own",
    [
        "version",
        "name",
        "date",
        "notes",
        "dir",
        "tag",
        "id",
        "urls",
        "channel",
        "built",
        "publish",
        "publish_enabled",
        "crls_url",
        "signer",
    ],
)
def test_a_users_own_variable_is_none(own):
    variables = read(**{f"release_{own}": "x"})
    assert not variables.errors and not variables.warnings


def test_a_near_miss_of_a_variable_that_is_set_is_none():
    assert not read(release_crl="a.crl", release_crls=["a.crl"]).errors


def test_a_users_own_release_mode_is_no_file_mode():
    assert read(release_mode="0640").options("build")["mode"] == "0640"
    assert "mode" not in read(release_mode="production").options("build")


@pytest.mark.parametrize("blank", ["", " ", None])
def test_a_blank_value_means_unset(blank):
    names = ("publish_dest", "strict", "option", "kind", "limits", "crls", "base_dir")
    variables = read(**{f"release_{name}": blank for name in names})
    assert (variables.errors, variables.options("publish"), variables.options("policy"), variables["base_dir"]) == ([], {}, {}, ".")


@pytest.mark.parametrize(
    ("name", "given", "value"),
    [
        ("crls", "a.crl, b.crl", ["a.crl", "b.crl"]),
        ("crls", '["a,1.crl", "b.crl"]', ["a,1.crl", "b.crl"]),
        ("crls", "[a.crl, b.crl]", ["a.crl", "b.crl"]),
        ("exclude", "[ab]*.txt", ["[ab]*.txt"]),
        ("files", '[{"src": "a", "dest": "b"}]', [{"src": "a", "dest": "b"}]),
        ("allowed_signers", "CN=Release,O=Acme", "CN=Release,O=Acme"),
        ("allowed_signers", '["CN=A,O=B", "CN=C"]', ["CN=A,O=B", "CN=C"]),
        ("allowed_signers", f"{FINGERPRINT},{FINGERPRINT}", [FINGERPRINT] * 2),
        ("strict", "false", False),
        ("option", "2", 2),
        ("limits", '{"members": 5}', {"members": 5}),
    ],
)
def test_text_from_the_command_line(name, given, value):
    assert read(**{f"release_{name}": given})[name] == value


def test_a_wrong_value_is_named_but_a_secret_is_not_shown():
    errors = read(release_kind="cnf", release_strict="maybe", release_pkcs11="hunter2").errors
    assert len(errors) == 3 and "release_kind is 'cnf', but must be one of auto" in errors[0] and "hunter2" not in str(errors)


@pytest.mark.parametrize(
    ("hint", "expected"),
    [
        ("Add it to trusted_roots.", "Add it to release_trusted_roots."),
        (
            "Leave it out with exclude, and name its target in files.",
            "Leave it out with release_exclude, and name its target in release_files.",
        ),
        ("If you expect it, raise limits.members.", "If you expect it, raise release_limits.members."),
        ("Give it in the metadata option.", "Give it in the release_metadata option."),
        ("Set certificate or certificate_content.", "Set release_certificate or release_certificate_content."),
        ("src: src is not a directory", "src: release_src is not a directory"),
        ("Renew the certificate. The manifest lists files in /srv/dest/crls and src/a.", None),
        ("dest.csar and trusted_roots.pem are files", None),
    ],
)
def test_hints_name_the_roles_variables(hint, expected):
    assert reworded(hint, read().names_of("build", "sign", "policy")) == (expected or hint)
