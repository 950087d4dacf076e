---
- name: Verify packages and write reports
  # Ansible only warns of a pattern that matches no host. Here localhost then stands in, and fails.
  hosts: "{{ __preflight_hosts if __preflight_in_limit else undef(hint='--limit leaves no host of ' ~ __preflight_hosts) }}"
  gather_facts: false
  vars:
    __preflight_matches: "{{ query('inventory_hostnames', preflight_hosts) if preflight_hosts | default('') else [] }}"
    __preflight_hosts: "{{ preflight_hosts if __preflight_matches else 'localhost' }}"
    __preflight_in_limit: >-
      {{ '@' in ansible_limit | default('@', true)
         or query('inventory_hostnames', ansible_limit) | intersect(__preflight_matches or ['localhost']) | length > 0 }}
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
