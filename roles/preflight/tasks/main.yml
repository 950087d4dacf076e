---
# This stands in the report unless the host gets as far as replacing it.
- name: Count this host as lost until it has given its verdicts
  ansible.builtin.set_fact:
    preflight_results:
      - host: "{{ inventory_hostname }}"
        msg: "{{ inventory_hostname }} failed or was unreachable before it gave its verdicts"

- name: Find the packages
  ansible.builtin.import_tasks: find.yml

- name: Verify them
  ansible.builtin.import_tasks: verify.yml

- name: Write the reports # noqa: run-once[task]
  nfv.csar.csar_report:
    results: "{{ preflight_merged }}"
    dest: "{{ preflight_report_dir }}/preflight.{{ 'xml' if item == 'junit' else item }}"
    title: "{{ preflight_report_title }}"
    fail_on: "{{ preflight_fail_on }}"
  loop: "{{ preflight_report_formats | split(',') if preflight_report_formats is string else preflight_report_formats }}"
  delegate_to: localhost
  become: false
  run_once: true

- name: Give the verdict # noqa: run-once[task]
  ansible.builtin.assert:
    that: preflight_merged | length > 0 and preflight_rejections | length == 0
    fail_msg: "{{ (preflight_rejections | join('\n') or 'No package was found.') | split('\n') }}"
    success_msg: "{{ (preflight_merged | selectattr('summary', 'defined') | map(attribute='summary') | map('first') | list) or 'None.' }}"
  run_once: true
