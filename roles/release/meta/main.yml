---
galaxy_info:
  author: The nfv.csar maintainers
  description: Build, sign, verify and publish a package
  license: GPL-3.0-or-later
  min_ansible_version: "2.16"
dependencies: []
