---
# For a localhost that an inventory names, Ansible would otherwise pick a Python outside the virtual environment.
- name: Use Ansible's own Python on the controller
  ansible.builtin.set_fact:
    ansible_python_interpreter: "{{ ansible_playbook_python }}"
  when: ansible_connection == 'local' and ansible_python_interpreter is not defined
