---
namespace: nfv
name: csar
version: 1.1.0
readme: README.md
authors:
  - The nfv.csar maintainers
description: Build, sign, verify and publish ETSI NFV packages (SOL004, SOL007, SOL010)
license:
  - GPL-3.0-or-later
tags:
  - networking
  - security
  - nfv
  - etsi
  - tosca
  - csar
# Galaxy requires this key. Set it to the public address before the first upload.
repository: https://example.org/nfv/csar
build_ignore:
  - .ansible
  - .ansible-lint
  - .cache
  - .ci
  - .gitignore
  - .hypothesis
  - .mypy_cache
  - .pytest_cache
  - .ruff_cache
  - .venv*
  - "*.tar.gz"
  - Makefile
  - ansible.cfg
  - build
  - pyproject.toml
  - tests
