---
- name: Verify packages and onboard them
  # Ansible only warns of a pattern that matches no host. Here localhost then stands in, and fails.
  hosts: "{{ __onboard_hosts if __onboard_in_limit else undef(hint='--limit leaves no host of ' ~ __onboard_hosts) }}"
  gather_facts: false
  vars:
    __onboard_matches: "{{ query('inventory_hostnames', onboard_hosts) if onboard_hosts | default('') else [] }}"
    __onboard_hosts: "{{ onboard_hosts if __onboard_matches else 'localhost' }}"
    __onboard_in_limit: >-
      {{ '@' in ansible_limit | default('@', true)
         or query('inventory_hostnames', ansible_limit) | intersect(__onboard_matches or ['localhost']) | length > 0 }}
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
