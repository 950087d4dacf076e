---
# Each step leaves failing to an assert, which prints the reasons as a list and not the whole result.
- name: Build the package
  nfv.csar.csar_build:
    src: "{{ release_src }}"
    dest: "{{ release_dest | default('dist/' ~ (release_source | realpath | basename) ~ '.csar') }}"
    exclude: "{{ (release_exclude.split(',') if release_exclude is string else release_exclude) + release_own_output }}"
    chdir: "{{ release_base_dir }}"
    nfvo: "{{ release_consumer }}"
    ignore: "{{ release_ignore | default(omit) }}"
    kind: "{{ release_kind | default(omit) }}"
    spec_version: "{{ release_spec_version | default(omit) }}"
    layout: "{{ release_layout | default(omit) }}"
    entry_definitions: "{{ release_entry_definitions | default(omit) }}"
    other_definitions: "{{ release_other_definitions | default(omit) }}"
    manifest: "{{ release_manifest | default(omit) }}"
    change_log: "{{ release_change_log | default(omit) }}"
    licenses: "{{ release_licenses | default(omit) }}"
    tests: "{{ release_tests | default(omit) }}"
    metadata: "{{ release_metadata | default(omit) }}"
    files: "{{ release_files | default(omit) }}"
    digest: "{{ release_digest | default(omit) }}"
    compression: "{{ release_compression | default(omit) }}"
    non_mano_artifact_sets: "{{ release_non_mano_artifact_sets | default(omit) }}"
    external_artifacts: "{{ release_external_artifacts | default(omit) }}"
    encrypt: "{{ release_encrypt | default(omit) }}"
    snapshot_record: "{{ release_snapshot_record | default(omit) }}"
    snapshot_vnfd: "{{ release_snapshot_vnfd | default(omit) }}"
    snapshot_images: "{{ release_snapshot_images | default(omit) }}"
  register: release_built
  failed_when: false

- name: Stop if the package was not built
  ansible.builtin.assert:
    that: false
    fail_msg: "{{ release_built.msg.splitlines() }}"
  when: release_built.msg is defined
