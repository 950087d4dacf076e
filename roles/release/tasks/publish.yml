---
- name: Publish the bytes that were verified
  nfv.csar.csar_publish:
    src: "{{ release_verified.path }}"
    checksum: "{{ release_verified.checksum }}"
    dest: "{{ release_publish_dest }}"
    chdir: "{{ release_base_dir }}"
    limits: "{{ release_limits | default(omit) }}"
    api: "{{ release_publish_api | default(omit) }}"
    api_version: "{{ release_publish_api_version | default(omit) }}"
    name: "{{ release_publish_name | default(omit) }}"
    on_conflict: "{{ release_publish_on_conflict | default(omit) }}"
    user_data: "{{ release_publish_user_data | default(omit) }}"
    timeout: "{{ release_publish_timeout | default(omit) }}"
    max_retries: "{{ release_publish_max_retries | default(omit) }}"
    token: "{{ release_publish_token | default(omit) }}"
    keystone_token: "{{ release_publish_keystone_token | default(omit) }}"
    username: "{{ release_publish_username | default(omit) }}"
    password: "{{ release_publish_password | default(omit) }}"
    oauth2: "{{ release_publish_oauth2 | default(omit) }}"
    ca_path: "{{ release_publish_ca_path | default(omit) }}"
    validate_certs: "{{ release_publish_validate_certs | default(omit) }}"
    client_cert: "{{ release_publish_client_cert | default(omit) }}"
    client_key: "{{ release_publish_client_key | default(omit) }}"
    use_proxy: "{{ release_publish_use_proxy | default(omit) }}"
  register: release_publication
  failed_when: false

- name: Stop if the package was not published
  ansible.builtin.assert:
    that: false
    fail_msg: "{{ release_publication.msg.splitlines() }}"
  when: release_publication.msg is defined
