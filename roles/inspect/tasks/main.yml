---
# plugins/plugin_utils/_inspect.py has the steps.
- name: Check the variables
  nfv.csar.role_step: {role: inspect, step: check}
  tags: [always]

- name: Read the package
  nfv.csar.role_step: {role: inspect, step: read}
  register: inspect_result
  tags: [verify]

- name: Show the package
  nfv.csar.role_step: {role: inspect, step: conclude}
  tags: [always]
