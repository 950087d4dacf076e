---
- name: Verify each package
  nfv.csar.csar_verify:
    path: "{{ item }}"
    chdir: "{{ preflight_base_dir }}"
    fail_on: "{{ preflight_fail_on }}"
    get_checksum: true
    get_facts: true
    nfvo: "{{ preflight_nfvo | default(omit) }}"
    ignore: "{{ preflight_ignore | default(omit) }}"
    limits: "{{ preflight_limits | default(omit) }}"
    trusted_roots: "{{ preflight_trusted_roots | default(omit) }}"
    trusted_roots_content: "{{ preflight_trusted_roots_content | default(omit) }}"
    require_signature: "{{ preflight_require_signature | default(omit) }}"
    crls: "{{ preflight_crls | default(omit) }}"
    at_time: "{{ preflight_at_time | default(omit) }}"
    allowed_signers: "{{ preflight_allowed_signers | default(omit) }}"
    strict: "{{ preflight_strict | default(omit) }}"
    external_files: "{{ preflight_external_files | default(omit) }}"
    fetch_external: "{{ preflight_fetch_external | default(omit) }}"
    fetch_ca_path: "{{ preflight_fetch_ca_path | default(omit) }}"
  loop: "{{ preflight_share }}"
  loop_control:
    label: "{{ item | to_json }}" # a stranger's file name may hold terminal commands
  register: preflight_verified
  failed_when: false

- name: Keep this host's verdicts
  ansible.builtin.set_fact:
    preflight_results: "{{ preflight_verified.results | default([]) | map('combine', {'host': inventory_hostname}) | list }}"
