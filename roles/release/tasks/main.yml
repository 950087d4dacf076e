---
- name: Require the roots to verify against
  ansible.builtin.assert:
    that: release_trusted_roots is defined or release_trusted_roots_content is defined
    fail_msg: Set release_trusted_roots to the root certificate that your customers will trust.
    quiet: true

- name: Build
  ansible.builtin.import_tasks: build.yml

# In check mode, a step that would write leaves nothing for the next one to read.
- name: Sign
  ansible.builtin.import_tasks: sign.yml
  when: release_built.checksum is string

- name: Verify
  ansible.builtin.import_tasks: verify.yml
  when: release_signed.checksum | default(none) is string

- name: Publish
  ansible.builtin.import_tasks: publish.yml
  when: release_publish_dest is defined and release_verified.checksum is defined
