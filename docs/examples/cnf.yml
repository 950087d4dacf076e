---
# What the cloud-native example changes in demo.yml. Give it after that file.
release_src: docs/examples/cnf
release_dest: build/demo/relay.csar
release_publish_name: "{name}-{version}.csar"
release_metadata: {vnf_release_date_time: "2026-01-31T12:00:00Z"}  # so that each run gives the same bytes
