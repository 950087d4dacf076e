---
galaxy_info:
  author: The nfv.csar maintainers
  description: Verify a list of packages and write reports
  license: GPL-3.0-or-later
  min_ansible_version: "2.16"
dependencies: []
