---
- name: Verify packages and onboard them
  hosts: "{{ onboard_hosts | default('localhost') }}"
  gather_facts: false
  vars:
    # Modules would start in this playbook's own folder, inside the collection.
    onboard_base_dir: "{{ '.' | realpath if ansible_connection == 'local' else '.' }}"
  module_defaults:
    nfv.csar.csar_report:
      chdir: "{{ '.' | realpath }}"
  pre_tasks:
    - name: Choose the interpreter
      ansible.builtin.import_tasks: tasks/local_python.yml
  roles:
    - nfv.csar.onboard
