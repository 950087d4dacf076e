---
preflight_folders: >-
  {{ preflight_named.results | default([]) | selectattr('stat', 'defined') | selectattr('stat.exists') | selectattr('stat.isdir') | list }}
preflight_seen: >-
  {{ (ansible_play_hosts if preflight_spread | bool else [inventory_hostname])
     | map('extract', hostvars, 'preflight_catalogue') | flatten | unique(case_sensitive=true) | sort(case_sensitive=true) }}
preflight_share: >-
  {{ preflight_seen[ansible_play_hosts.index(inventory_hostname) :: ansible_play_hosts | length] if preflight_spread | bool else preflight_seen }}
preflight_merged: "{{ ansible_play_hosts_all | map('extract', hostvars, 'preflight_results') | select('defined') | flatten(levels=1) }}"
preflight_rejections: "{{ preflight_merged | selectattr('msg', 'defined') | map(attribute='msg') | list }}"
