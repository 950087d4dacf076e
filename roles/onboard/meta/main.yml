---
galaxy_info:
  author: The nfv.csar maintainers
  description: Verify packages, then onboard them to an orchestrator
  license: GPL-3.0-or-later
  min_ansible_version: "2.16"
dependencies: []
