---
- name: Verify the package as an operator would
  nfv.csar.csar_verify:
    path: "{{ release_signed.dest }}"
    get_checksum: true
    chdir: "{{ release_base_dir }}"
    nfvo: "{{ release_consumer }}"
    ignore: "{{ release_ignore | default(omit) }}"
    limits: "{{ release_limits | default(omit) }}"
    trusted_roots: "{{ release_trusted_roots | default(omit) }}"
    trusted_roots_content: "{{ release_trusted_roots_content | default(omit) }}"
    crls: "{{ release_crls | default(omit) }}"
    at_time: "{{ release_at_time | default(omit) }}"
    allowed_signers: "{{ release_allowed_signers | default(omit) }}"
    strict: "{{ release_strict | default(omit) }}"
    external_files: "{{ release_external_files | default(omit) }}"
    fetch_external: "{{ release_fetch_external | default(omit) }}"
    fetch_ca_path: "{{ release_fetch_ca_path | default(omit) }}"
  register: release_verified
  failed_when: false

- name: Stop unless the package is valid and trusted
  ansible.builtin.assert:
    that: release_verified.valid | default(false) and release_verified.trusted
    fail_msg: "{{ release_verified.summary | default(release_verified.msg) }}"
    success_msg: "{{ release_verified.summary | default(release_verified.msg) }}"
