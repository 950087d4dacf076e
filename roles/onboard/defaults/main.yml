---
onboard_api: sol005
onboard_base_dir: .
onboard_patterns: ["*.csar", "*.zip", "*.CSAR", "*.ZIP"]
onboard_spread: false
onboard_report_dir: reports
onboard_report_formats: [json, junit, html]
onboard_report_title: Package check
onboard_fail_on: error
