---
release_consumer: "{{ release_nfvo | default('tacker' if release_publish_api | default('') == 'tacker' else 'generic') }}"
release_source: "{{ [release_base_dir, release_src] | path_join | normpath }}"
# A directory to publish to may lie inside the source, and must not be packed into the next release.
release_published: "{{ [release_base_dir, release_publish_dest | default('/')] | path_join | relpath(release_source) }}"
release_own_output: "{{ [] if release_published.startswith('..') or release_published == '.' else ['./' ~ release_published] }}"
