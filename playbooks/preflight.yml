---
- name: Verify packages and write reports
  # Ansible only warns of a pattern that matches no host. Here localhost then stands in, and fails.
  hosts: "{{ preflight_hosts if __preflight_matches else 'localhost' }}"
  gather_facts: false
  vars:
    __preflight_matches: "{{ query('inventory_hostnames', preflight_hosts) if preflight_hosts | default('') else [] }}"
    # Modules would start in this playbook's own folder, inside the collection.
    __preflight_start: "{{ '.' | realpath if ansible_connection == 'local' else '.' }}"
  module_defaults:
    nfv.csar.csar_report:
      chdir: "{{ '.' | realpath }}"
  pre_tasks:
    - name: Choose the interpreter
      ansible.builtin.import_tasks: tasks/local_python.yml
      tags: [always]
  roles:
    - nfv.csar.preflight
