---
# What the cloud-native example changes in demo.yml. Give it after that file.
release_src: docs/examples/cnf
release_dest: build/demo/relay.csar
release_publish_dest: build/demo/published-cnf

preflight_packages: [build/demo/published-cnf]
preflight_report_dir: build/demo/reports-cnf
# The chart is a folder, so its files cannot have signatures of their own. A packed chart needs no waiver.
preflight_ignore: [signature.artifact-unsigned]
