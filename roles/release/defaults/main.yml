---
release_base_dir: .
release_exclude: []
