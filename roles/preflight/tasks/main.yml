---
# plugins/plugin_utils/_preflight.py has the steps.
- name: Check the variables
  nfv.csar.role_step: {role: preflight, step: check}
  register: __preflight_checked
  tags: [always]

- name: Judge every package
  nfv.csar.role_step: {role: preflight, step: judge}
  register: __preflight_judged
  tags: [verify]

- name: Keep this host's verdicts
  ansible.builtin.set_fact:
    preflight_results: "{{ __preflight_judged.packages | default([]) }}"
  when: not __preflight_checked.runs_alone | default(false)
  tags: [verify]

- name: Write the reports
  nfv.csar.role_step: {role: preflight, step: report}
  register: __preflight_reported
  tags: [verify]

- name: Give the verdict
  nfv.csar.role_step: {role: preflight, step: conclude}
  tags: [always]
