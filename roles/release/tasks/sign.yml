---
- name: Sign the package
  nfv.csar.csar_sign:
    src: "{{ release_built.dest }}"
    dest: "{{ release_signed_dest | default(omit) }}"
    chdir: "{{ release_base_dir }}"
    nfvo: "{{ release_consumer }}"
    ignore: "{{ release_ignore | default(omit) }}"
    limits: "{{ release_limits | default(omit) }}"
    private_key: "{{ release_private_key | default(omit) }}"
    private_key_content: "{{ release_private_key_content | default(omit) }}"
    private_key_passphrase: "{{ release_private_key_passphrase | default(omit) }}"
    certificate: "{{ release_certificate | default(omit) }}"
    certificate_content: "{{ release_certificate_content | default(omit) }}"
    option: "{{ release_option | default(omit) }}"
    pkcs11: "{{ release_pkcs11 | default(omit) }}"
    chain: "{{ release_chain | default(omit) }}"
    certificate_placement: "{{ release_certificate_placement | default(omit) }}"
    sign_artifacts: "{{ release_sign_artifacts | default(omit) }}"
    signing_time: "{{ release_signing_time | default(omit) }}"
  register: release_signed
  failed_when: false

- name: Stop if the package was not signed
  ansible.builtin.assert:
    that: false
    fail_msg: "{{ release_signed.msg.splitlines() }}"
  when: release_signed.msg is defined
