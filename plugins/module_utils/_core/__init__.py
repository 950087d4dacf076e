"""All that the modules do, in layers that docs/architecture.md describes. It knows nothing of Ansible's tasks."""
