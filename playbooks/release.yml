---
- name: Build, sign, verify and publish a package
  hosts: "{{ release_hosts | default('localhost') }}"
  gather_facts: false
  vars:
    # Modules would start in this playbook's own folder, inside the collection.
    release_base_dir: "{{ '.' | realpath if ansible_connection == 'local' else '.' }}"
  pre_tasks:
    - name: Choose the interpreter
      ansible.builtin.import_tasks: tasks/local_python.yml
  roles:
    - nfv.csar.release
