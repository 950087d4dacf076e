---
preflight_base_dir: .
preflight_patterns: ["*.csar", "*.zip", "*.CSAR", "*.ZIP"]
preflight_spread: false
preflight_report_dir: reports
preflight_report_formats: [json, junit, html]
preflight_report_title: Package check
preflight_fail_on: error
