---
- name: Show what a package is and what it deploys
  # Ansible only warns of a pattern that matches no host. Here localhost then stands in, and fails.
  hosts: "{{ __inspect_hosts if __inspect_in_limit else undef(hint='--limit leaves no host of ' ~ __inspect_hosts) }}"
  gather_facts: false
  vars:
    __inspect_matches: "{{ query('inventory_hostnames', inspect_hosts) if inspect_hosts | default('') else [] }}"
    __inspect_hosts: "{{ inspect_hosts if __inspect_matches else 'localhost' }}"
    __inspect_in_limit: >-
      {{ '@' in ansible_limit | default('@', true)
         or query('inventory_hostnames', ansible_limit) | intersect(__inspect_matches or ['localhost']) | length > 0 }}
    # Modules would start in this playbook's own folder, inside the collection.
    __inspect_start: "{{ '.' | realpath if ansible_connection == 'local' else '.' }}"
  pre_tasks:
    - name: Choose the interpreter
      ansible.builtin.import_tasks: tasks/local_python.yml
      tags: [always]
  roles:
    - nfv.csar.inspect
