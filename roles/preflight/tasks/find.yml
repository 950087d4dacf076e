---
- name: Tell directories from files
  ansible.builtin.stat:
    path: "{{ item if item.startswith('~') else [preflight_base_dir, item] | path_join }}"
    follow: true
    get_checksum: false
    get_mime: false
    get_attributes: false
  loop: "{{ [preflight_packages] | flatten }}"
  loop_control:
    label: "{{ item | to_json }}"
  register: preflight_named
  failed_when: false

- name: List the packages in the directories
  ansible.builtin.find:
    paths: "{{ preflight_folders | map(attribute='stat.path') | list }}"
    patterns: "{{ preflight_patterns }}"
    file_type: any
    recurse: true
    hidden: true
  register: preflight_listed
  when: preflight_folders | length > 0

# A path that is absent or cannot be listed stays in, so that it is rejected and not overlooked.
- name: Keep this host's catalogue
  ansible.builtin.set_fact:
    preflight_catalogue: >-
      {{ preflight_named.results | default([]) | reject('in', preflight_folders) | map(attribute='item') | list
         + preflight_listed.files | default([]) | rejectattr('isdir') | map(attribute='path') | list
         + preflight_listed.skipped_paths | default({}) | list }}
