---
- name: Build, sign, verify and publish a package
  # Ansible only warns of a pattern that matches no host. Here localhost then stands in, and fails.
  hosts: "{{ __release_hosts if __release_in_limit else undef(hint='--limit leaves no host of ' ~ __release_hosts) }}"
  gather_facts: false
  vars:
    __release_matches: "{{ query('inventory_hostnames', release_hosts) if release_hosts | default('') else [] }}"
    __release_hosts: "{{ release_hosts if __release_matches else 'localhost' }}"
    __release_in_limit: >-
      {{ '@' in ansible_limit | default('@', true)
         or query('inventory_hostnames', ansible_limit) | intersect(__release_matches or ['localhost']) | length > 0 }}
    # Modules would start in this playbook's own folder, inside the collection.
    __release_start: "{{ '.' | realpath if ansible_connection == 'local' else '.' }}"
  pre_tasks:
    - name: Choose the interpreter
      ansible.builtin.import_tasks: tasks/local_python.yml
      tags: [always]
  roles:
    - nfv.csar.release
