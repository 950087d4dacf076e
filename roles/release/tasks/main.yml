---
# plugins/plugin_utils/_release.py has the steps.
- name: Check the variables
  nfv.csar.role_step: {role: release, step: check}
  tags: [always]

- name: Say what will be packed
  nfv.csar.role_step: {role: release, step: announce}
  tags: [build]

- name: Run the build, and sign as it writes
  nfv.csar.role_step: {role: release, step: build}
  register: release_signed
  tags: [build]

- name: Keep the build's result
  ansible.builtin.set_fact:
    release_built: "{{ release_signed | combine(release_signed.unsigned | default({})) }}"
    # A published name may be made from these. The verdict replaces them below.
    release_verified: {skipped: true, path: "{{ release_signed.dest | default('') }}", checksum: "{{ release_signed.checksum | default('') }}"}
  tags: [build]

- name: Run the gate, which publishes only a trusted package
  nfv.csar.role_step: {role: release, step: publish}
  register: release_publication
  tags: [publish]

- name: Run the verification, unless the gate has
  nfv.csar.role_step: {role: release, step: verify}
  register: release_verified
  tags: [verify]

- name: Give the outcome
  nfv.csar.role_step: {role: release, step: conclude}
  tags: [always]
