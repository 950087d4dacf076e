---
# The variables of `make demo`. Paths start from the top of the checkout.
release_src: docs/examples/router
release_dest: build/demo/router.csar
release_private_key: build/demo/keys/release.key
release_certificate: build/demo/keys/release.pem
release_trusted_roots: [build/demo/keys/root.pem]
release_publish_dest: build/demo/published
release_publish_on_conflict: replace

preflight_packages: [build/demo/published/router.csar, build/demo/published/Relay-1.1.csar]
preflight_previous: [build/demo/published/Relay-1.0.csar]
preflight_trusted_roots: [build/demo/keys/root.pem]
preflight_report_dir: build/demo/reports
