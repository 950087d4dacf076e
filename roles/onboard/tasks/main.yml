---
- name: Judge every package
  ansible.builtin.include_role:
    name: nfv.csar.preflight
  vars:
    preflight_nfvo: "{{ onboard_nfvo | default('tacker' if onboard_api == 'tacker' else 'generic') }}"
    preflight_packages: "{{ onboard_packages }}"
    preflight_patterns: "{{ onboard_patterns }}"
    preflight_spread: "{{ onboard_spread }}"
    preflight_report_dir: "{{ onboard_report_dir }}"
    preflight_report_formats: "{{ onboard_report_formats }}"
    preflight_report_title: "{{ onboard_report_title }}"
    preflight_fail_on: "{{ onboard_fail_on }}"
    preflight_base_dir: "{{ onboard_base_dir }}"
    preflight_ignore: "{{ onboard_ignore | default([]) }}"
    preflight_limits: "{{ onboard_limits | default({}) }}"
    preflight_trusted_roots: "{{ onboard_trusted_roots | default([]) }}"
    preflight_trusted_roots_content: "{{ onboard_trusted_roots_content | default('') }}"
    preflight_require_signature: "{{ onboard_require_signature | default(true) }}"
    preflight_crls: "{{ onboard_crls | default([]) }}"
    preflight_at_time: "{{ onboard_at_time | default('') }}"
    preflight_allowed_signers: "{{ onboard_allowed_signers | default([]) }}"
    preflight_strict: "{{ onboard_strict | default(false) }}"
    preflight_external_files: "{{ onboard_external_files | default({}) }}"
    preflight_fetch_external: "{{ onboard_fetch_external | default([]) }}"
    preflight_fetch_ca_path: "{{ onboard_fetch_ca_path | default('') }}"

# An NSD refers to VNF packages and PNFDs, which an orchestrator wants to know first.
- name: Onboard the bytes that were verified
  nfv.csar.csar_publish:
    src: "{{ item.path }}"
    checksum: "{{ item.checksum }}"
    dest: "{{ onboard_dest }}"
    api: "{{ onboard_api }}"
    chdir: "{{ onboard_base_dir }}"
    limits: "{{ onboard_limits | default(omit) }}"
    api_version: "{{ onboard_api_version | default(omit) }}"
    on_conflict: "{{ onboard_on_conflict | default(omit) }}"
    user_data: "{{ onboard_user_data | default(omit) }}"
    timeout: "{{ onboard_timeout | default(omit) }}"
    max_retries: "{{ onboard_max_retries | default(omit) }}"
    token: "{{ onboard_token | default(omit) }}"
    keystone_token: "{{ onboard_keystone_token | default(omit) }}"
    username: "{{ onboard_username | default(omit) }}"
    password: "{{ onboard_password | default(omit) }}"
    oauth2: "{{ onboard_oauth2 | default(omit) }}"
    ca_path: "{{ onboard_ca_path | default(omit) }}"
    validate_certs: "{{ onboard_validate_certs | default(omit) }}"
    client_cert: "{{ onboard_client_cert | default(omit) }}"
    client_key: "{{ onboard_client_key | default(omit) }}"
    use_proxy: "{{ onboard_use_proxy | default(omit) }}"
  loop: "{{ preflight_results | rejectattr('kind', 'eq', 'nsd') | list + preflight_results | selectattr('kind', 'eq', 'nsd') | list }}"
  loop_control:
    label: "{{ item.path | to_json }}"
  register: onboard_publications
  failed_when: false

- name: Stop if a package was not onboarded
  ansible.builtin.assert:
    that: false
    fail_msg: "{{ onboard_refusals | join('\n') | split('\n') }}"
  vars:
    onboard_refusals: "{{ onboard_publications.results | default([]) | selectattr('msg', 'defined') | map(attribute='msg') | list }}"
  when: onboard_refusals | length > 0
