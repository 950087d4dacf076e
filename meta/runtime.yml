---
requires_ansible: ">=2.16.0"
action_groups:
  csar:
    - csar_build
    - csar_diff
    - csar_extract
    - csar_facts
    - csar_preflight
    - csar_publish
    - csar_report
    - csar_sign
    - csar_verify
