#!/usr/bin/env bash
# Runs the checks that want a real copy of the collection: ansible-test, antsibull-docs and galaxy-importer.
set -euo pipefail

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
copy=$work/ansible_collections/nfv/csar
mkdir -p "$copy"
git ls-files -z --cached --others --exclude-standard | tar --null --ignore-failed-read -T - -cf - | tar -xf - -C "$copy"
cd "$copy"
export ANSIBLE_COLLECTIONS_PATH=$work ANSIBLE_COLLECTIONS_SCAN_SYS_PATH=false

antsibull-docs lint-collection-docs --plugin-docs .

ansible-galaxy collection build --output-path "$work"
printf '[galaxy-importer]\nRUN_ANSIBLE_LINT = False\n' > "$work/importer.cfg"  # make lint runs it
(cd "$work" && GALAXY_IMPORTER_CONFIG=importer.cfg python -m galaxy_importer.main nfv-csar-*.tar.gz)

# These download a bootstrap script, so they cannot run offline. tests/project holds their main rules.
online=(ansible-doc changelog import pep8 pylint runtime-metadata validate-modules yamllint)
ansible-test sanity --local --python "$(python -c 'import sys; print("%d.%d" % sys.version_info[:2])')" "${online[@]/#/--skip-test=}"
