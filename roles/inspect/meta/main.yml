---
galaxy_info:
  author: The nfv.csar maintainers
  description: Show what a package is and what it deploys
  license: GPL-3.0-or-later
  min_ansible_version: "2.16"
dependencies: []
