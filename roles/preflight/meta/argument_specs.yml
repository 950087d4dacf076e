---
argument_specs:
  main:
    short_description: Verify a list of packages and write reports
    description:
      - Judges every package before the play fails, and merges the verdicts of all hosts into one report.
    author: The nfv.csar maintainers
    options:
      preflight_packages:
        description: Package files, or directories that hold them.
        type: list
        elements: str
        required: true
      preflight_patterns:
        description: The names that count as packages in a directory or below it.
        type: list
        elements: str
        default: ['*.csar', '*.zip', '*.CSAR', '*.ZIP']
      preflight_spread:
        description: If V(true), all hosts see the same files and each judges a share. If V(false), each judges all that it sees.
        type: bool
        default: false
      preflight_report_dir:
        description: The directory on the controller for C(preflight.json), C(preflight.xml) and C(preflight.html).
        type: str
        default: reports
      preflight_report_formats:
        description: The reports to write. An empty list writes none.
        type: list
        elements: str
        choices: [json, junit, html]
        default: [json, junit, html]
      preflight_report_title:
        description: The reports' title.
        type: str
        default: Package check
      preflight_fail_on:
        description: The least severity that rejects a package.
        type: str
        choices: [error, warning]
        default: error
      preflight_base_dir:
        description: The folder on the host that relative paths start from.
        type: str
        default: .
      preflight_ignore:
        description: C(ignore) of M(nfv.csar.csar_verify).
        type: list
        elements: str
      preflight_limits:
        description: C(limits) of M(nfv.csar.csar_verify).
        type: dict
      preflight_trusted_roots:
        description: C(trusted_roots) of M(nfv.csar.csar_verify).
        type: list
        elements: str
      preflight_trusted_roots_content:
        description: C(trusted_roots_content) of M(nfv.csar.csar_verify).
        type: str
      preflight_require_signature:
        description: C(require_signature) of M(nfv.csar.csar_verify).
        type: bool
      preflight_crls:
        description: C(crls) of M(nfv.csar.csar_verify).
        type: list
        elements: str
      preflight_at_time:
        description: C(at_time) of M(nfv.csar.csar_verify).
        type: str
      preflight_allowed_signers:
        description: C(allowed_signers) of M(nfv.csar.csar_verify).
        type: raw
      preflight_strict:
        description: C(strict) of M(nfv.csar.csar_verify).
        type: bool
      preflight_external_files:
        description: C(external_files) of M(nfv.csar.csar_verify).
        type: dict
      preflight_fetch_external:
        description: C(fetch_external) of M(nfv.csar.csar_verify).
        type: list
        elements: str
      preflight_fetch_ca_path:
        description: C(fetch_ca_path) of M(nfv.csar.csar_verify).
        type: str
      preflight_nfvo:
        description: C(nfvo) of M(nfv.csar.csar_verify).
        type: str
        choices: [generic, tacker, onap]
