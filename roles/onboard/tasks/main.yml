---
# plugins/plugin_utils/_onboard.py has the steps.
- name: Check the variables
  nfv.csar.role_step: {role: onboard, step: check}
  register: __onboard_checked
  tags: [always]

- name: Judge every package
  nfv.csar.role_step: {role: onboard, step: judge}
  register: __onboard_judged
  tags: [verify, publish]

- name: Keep this host's verdicts # noqa: var-naming[no-role-prefix]
  ansible.builtin.set_fact:
    preflight_results: "{{ __onboard_judged.packages | default([]) }}"
  when: not __onboard_checked.runs_alone | default(false)
  tags: [verify, publish]

- name: Write the reports
  nfv.csar.role_step: {role: onboard, step: report}
  register: __onboard_reported
  tags: [verify, publish]

- name: Give the verdict
  nfv.csar.role_step: {role: onboard, step: conclude}
  tags: [always]

- name: Run the gate, which uploads only what passes
  nfv.csar.role_step: {role: onboard, step: publish}
  register: onboard_publications
  tags: [publish]

- name: Give the outcome
  nfv.csar.role_step: {role: onboard, step: conclude_publishing}
  tags: [always]
