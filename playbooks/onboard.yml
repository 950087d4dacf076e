---
- name: Verify packages and onboard them
  # Ansible only warns of a pattern that matches no host. Here localhost then stands in, and fails.
  hosts: "{{ onboard_hosts if __onboard_matches else 'localhost' }}"
  gather_facts: false
  vars:
    __onboard_matches: "{{ query('inventory_hostnames', onboard_hosts) if onboard_hosts | default('') else [] }}"
    # Modules would start in this playbook's own folder, inside the collection.
    __onboard_start: "{{ '.' | realpath if ansible_connection == 'local' else '.' }}"
  module_defaults:
    nfv.csar.csar_report:
      chdir: "{{ '.' | realpath }}"
  pre_tasks:
    - name: Choose the interpreter
      ansible.builtin.import_tasks: tasks/local_python.yml
      tags: [always]
  roles:
    - nfv.csar.onboard
