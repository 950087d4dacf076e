---
argument_specs:
  main:
    short_description: Build, sign, verify and publish a package
    description:
      - Publishes only the bytes that verified as trusted against O(release_trusted_roots).
    author: The nfv.csar maintainers
    options:
      release_src:
        description: The source directory.
        type: str
        required: true
      release_dest:
        description: The package to build. The default is C(dist/NAME.csar), after the source directory.
        type: str
      release_signed_dest:
        description: C(dest) of M(nfv.csar.csar_sign). By default option 1 signs in place, and option 2 writes C(NAME.zip).
        type: str
      release_publish_dest:
        description: A directory or a URL to publish to. Without it, the role ends after verification.
        type: str
      release_publish_api:
        description: C(api) of M(nfv.csar.csar_publish).
        type: str
        choices: [directory, http, sol005, tacker]
      release_base_dir:
        description: The folder on the host that relative paths start from.
        type: str
        default: .
      release_nfvo:
        description: The orchestrator that must take the package. The default is V(tacker) when publishing to it, else V(generic).
        type: str
        choices: [generic, tacker, onap]
      release_ignore:
        description: C(ignore) of M(nfv.csar.csar_build) and M(nfv.csar.csar_sign) and M(nfv.csar.csar_verify).
        type: list
        elements: str
      release_limits:
        description: C(limits) of M(nfv.csar.csar_sign) and M(nfv.csar.csar_verify) and M(nfv.csar.csar_publish).
        type: dict
      release_exclude:
        description: C(exclude) of M(nfv.csar.csar_build).
        type: list
        elements: str
        default: []
      release_kind:
        description: C(kind) of M(nfv.csar.csar_build).
        type: str
        choices: [auto, vnf, pnfd, nsd, snapshot]
      release_spec_version:
        description: C(spec_version) of M(nfv.csar.csar_build).
        type: str
      release_layout:
        description: C(layout) of M(nfv.csar.csar_build).
        type: str
        choices: [auto, tosca_metadata, root_yaml]
      release_entry_definitions:
        description: C(entry_definitions) of M(nfv.csar.csar_build).
        type: str
      release_other_definitions:
        description: C(other_definitions) of M(nfv.csar.csar_build).
        type: list
        elements: str
      release_manifest:
        description: C(manifest) of M(nfv.csar.csar_build).
        type: str
      release_change_log:
        description: C(change_log) of M(nfv.csar.csar_build).
        type: str
      release_licenses:
        description: C(licenses) of M(nfv.csar.csar_build).
        type: str
      release_tests:
        description: C(tests) of M(nfv.csar.csar_build).
        type: str
      release_metadata:
        description: C(metadata) of M(nfv.csar.csar_build).
        type: dict
      release_files:
        description: C(files) of M(nfv.csar.csar_build).
        type: list
        elements: dict
      release_digest:
        description: C(digest) of M(nfv.csar.csar_build).
        type: str
        choices: [sha-256, sha-512]
      release_compression:
        description: C(compression) of M(nfv.csar.csar_build).
        type: str
        choices: [auto, store, deflate, fast]
      release_non_mano_artifact_sets:
        description: C(non_mano_artifact_sets) of M(nfv.csar.csar_build).
        type: dict
      release_external_artifacts:
        description: C(external_artifacts) of M(nfv.csar.csar_build).
        type: list
        elements: dict
      release_encrypt:
        description: C(encrypt) of M(nfv.csar.csar_build).
        type: list
        elements: dict
      release_snapshot_record:
        description: C(snapshot_record) of M(nfv.csar.csar_build).
        type: str
      release_snapshot_vnfd:
        description: C(snapshot_vnfd) of M(nfv.csar.csar_build).
        type: str
      release_snapshot_images:
        description: C(snapshot_images) of M(nfv.csar.csar_build).
        type: list
        elements: dict
      release_private_key:
        description: C(private_key) of M(nfv.csar.csar_sign).
        type: str
      release_private_key_content:
        description: C(private_key_content) of M(nfv.csar.csar_sign).
        type: str
        no_log: true
      release_private_key_passphrase:
        description: C(private_key_passphrase) of M(nfv.csar.csar_sign).
        type: str
        no_log: true
      release_certificate:
        description: C(certificate) of M(nfv.csar.csar_sign).
        type: str
      release_certificate_content:
        description: C(certificate_content) of M(nfv.csar.csar_sign).
        type: str
      release_option:
        description: C(option) of M(nfv.csar.csar_sign).
        type: int
        choices: [1, 2]
      release_pkcs11:
        description: C(pkcs11) of M(nfv.csar.csar_sign).
        type: dict
        no_log: true
      release_chain:
        description: C(chain) of M(nfv.csar.csar_sign).
        type: list
        elements: str
      release_certificate_placement:
        description: C(certificate_placement) of M(nfv.csar.csar_sign).
        type: str
        choices: [file, embedded, both]
      release_sign_artifacts:
        description: C(sign_artifacts) of M(nfv.csar.csar_sign).
        type: bool
      release_signing_time:
        description: C(signing_time) of M(nfv.csar.csar_sign).
        type: str
      release_trusted_roots:
        description: C(trusted_roots) of M(nfv.csar.csar_verify).
        type: list
        elements: str
      release_trusted_roots_content:
        description: C(trusted_roots_content) of M(nfv.csar.csar_verify).
        type: str
      release_crls:
        description: C(crls) of M(nfv.csar.csar_verify).
        type: list
        elements: str
      release_at_time:
        description: C(at_time) of M(nfv.csar.csar_verify).
        type: str
      release_allowed_signers:
        description: C(allowed_signers) of M(nfv.csar.csar_verify).
        type: raw
      release_strict:
        description: C(strict) of M(nfv.csar.csar_verify).
        type: bool
      release_external_files:
        description: C(external_files) of M(nfv.csar.csar_verify).
        type: dict
      release_fetch_external:
        description: C(fetch_external) of M(nfv.csar.csar_verify).
        type: list
        elements: str
      release_fetch_ca_path:
        description: C(fetch_ca_path) of M(nfv.csar.csar_verify).
        type: str
      release_publish_api_version:
        description: C(api_version) of M(nfv.csar.csar_publish).
        type: str
      release_publish_name:
        description: C(name) of M(nfv.csar.csar_publish).
        type: str
      release_publish_on_conflict:
        description: C(on_conflict) of M(nfv.csar.csar_publish).
        type: str
        choices: [fail, replace]
      release_publish_user_data:
        description: C(user_data) of M(nfv.csar.csar_publish).
        type: dict
      release_publish_timeout:
        description: C(timeout) of M(nfv.csar.csar_publish).
        type: int
      release_publish_max_retries:
        description: C(max_retries) of M(nfv.csar.csar_publish).
        type: int
      release_publish_token:
        description: C(token) of M(nfv.csar.csar_publish).
        type: str
        no_log: true
      release_publish_keystone_token:
        description: C(keystone_token) of M(nfv.csar.csar_publish).
        type: str
        no_log: true
      release_publish_username:
        description: C(username) of M(nfv.csar.csar_publish).
        type: str
      release_publish_password:
        description: C(password) of M(nfv.csar.csar_publish).
        type: str
        no_log: true
      release_publish_oauth2:
        description: C(oauth2) of M(nfv.csar.csar_publish).
        type: dict
        no_log: true
      release_publish_ca_path:
        description: C(ca_path) of M(nfv.csar.csar_publish).
        type: str
      release_publish_validate_certs:
        description: C(validate_certs) of M(nfv.csar.csar_publish).
        type: bool
      release_publish_client_cert:
        description: C(client_cert) of M(nfv.csar.csar_publish).
        type: str
      release_publish_client_key:
        description: C(client_key) of M(nfv.csar.csar_publish).
        type: str
      release_publish_use_proxy:
        description: C(use_proxy) of M(nfv.csar.csar_publish).
        type: bool
