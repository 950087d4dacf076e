---
argument_specs:
  main:
    short_description: Verify packages, then onboard them to an orchestrator
    description:
      - Runs the preflight role. Only if every package passes are the verified bytes uploaded.
    author: The nfv.csar maintainers
    options:
      onboard_dest:
        description: The URL of the orchestrator's API root.
        type: str
        required: true
      onboard_api:
        description: The dialect that it speaks.
        type: str
        choices: [sol005, tacker]
        default: sol005
      onboard_nfvo:
        description: The orchestrator that must take the packages. The default is V(tacker) for that API, else V(generic).
        type: str
        choices: [generic, tacker, onap]
      onboard_packages:
        description: Package files, or directories that hold them.
        type: list
        elements: str
        required: true
      onboard_patterns:
        description: The names that count as packages in a directory or below it.
        type: list
        elements: str
        default: ['*.csar', '*.zip', '*.CSAR', '*.ZIP']
      onboard_spread:
        description: If V(true), all hosts see the same files and each judges a share. If V(false), each judges all that it sees.
        type: bool
        default: false
      onboard_report_dir:
        description: The directory on the controller for C(preflight.json), C(preflight.xml) and C(preflight.html).
        type: str
        default: reports
      onboard_report_formats:
        description: The reports to write. An empty list writes none.
        type: list
        elements: str
        choices: [json, junit, html]
        default: [json, junit, html]
      onboard_report_title:
        description: The reports' title.
        type: str
        default: Package check
      onboard_fail_on:
        description: The least severity that rejects a package.
        type: str
        choices: [error, warning]
        default: error
      onboard_base_dir:
        description: The folder on the host that relative paths start from.
        type: str
        default: .
      onboard_ignore:
        description: C(ignore) of M(nfv.csar.csar_verify).
        type: list
        elements: str
      onboard_limits:
        description: C(limits) of M(nfv.csar.csar_verify).
        type: dict
      onboard_trusted_roots:
        description: C(trusted_roots) of M(nfv.csar.csar_verify).
        type: list
        elements: str
      onboard_trusted_roots_content:
        description: C(trusted_roots_content) of M(nfv.csar.csar_verify).
        type: str
      onboard_require_signature:
        description: C(require_signature) of M(nfv.csar.csar_verify).
        type: bool
      onboard_crls:
        description: C(crls) of M(nfv.csar.csar_verify).
        type: list
        elements: str
      onboard_at_time:
        description: C(at_time) of M(nfv.csar.csar_verify).
        type: str
      onboard_allowed_signers:
        description: C(allowed_signers) of M(nfv.csar.csar_verify).
        type: raw
      onboard_strict:
        description: C(strict) of M(nfv.csar.csar_verify).
        type: bool
      onboard_external_files:
        description: C(external_files) of M(nfv.csar.csar_verify).
        type: dict
      onboard_fetch_external:
        description: C(fetch_external) of M(nfv.csar.csar_verify).
        type: list
        elements: str
      onboard_fetch_ca_path:
        description: C(fetch_ca_path) of M(nfv.csar.csar_verify).
        type: str
      onboard_api_version:
        description: C(api_version) of M(nfv.csar.csar_publish).
        type: str
      onboard_on_conflict:
        description: C(on_conflict) of M(nfv.csar.csar_publish).
        type: str
        choices: [fail, replace]
      onboard_user_data:
        description: C(user_data) of M(nfv.csar.csar_publish).
        type: dict
      onboard_timeout:
        description: C(timeout) of M(nfv.csar.csar_publish).
        type: int
      onboard_max_retries:
        description: C(max_retries) of M(nfv.csar.csar_publish).
        type: int
      onboard_token:
        description: C(token) of M(nfv.csar.csar_publish).
        type: str
        no_log: true
      onboard_keystone_token:
        description: C(keystone_token) of M(nfv.csar.csar_publish).
        type: str
        no_log: true
      onboard_username:
        description: C(username) of M(nfv.csar.csar_publish).
        type: str
      onboard_password:
        description: C(password) of M(nfv.csar.csar_publish).
        type: str
        no_log: true
      onboard_oauth2:
        description: C(oauth2) of M(nfv.csar.csar_publish).
        type: dict
        no_log: true
      onboard_ca_path:
        description: C(ca_path) of M(nfv.csar.csar_publish).
        type: str
      onboard_validate_certs:
        description: C(validate_certs) of M(nfv.csar.csar_publish).
        type: bool
      onboard_client_cert:
        description: C(client_cert) of M(nfv.csar.csar_publish).
        type: str
      onboard_client_key:
        description: C(client_key) of M(nfv.csar.csar_publish).
        type: str
      onboard_use_proxy:
        description: C(use_proxy) of M(nfv.csar.csar_publish).
        type: bool
