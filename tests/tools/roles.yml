---
# How the roles' variables come from the modules' options, and those that the roles have of their own.
# `make docs` turns this into each role's defaults and argument_specs.yml, and into plugins/plugin_utils/_variables.json.
shared: &shared
  base_dir:
    description:
      - The folder on the host that relative paths start from.
      - In the collection's playbooks, V(.) on the controller is the folder where you run the command.
    type: str
    default: .
  async:
    description:
      - Run the long steps detached, for at most so many seconds each, and poll them.
      - Set it where an idle SSH connection would be cut.
    type: int
  hosts:
    description: The pattern of the hosts to run on, in the collection's playbook. The default is V(localhost).
    type: raw

checking: &checking
  <<: *shared
  spread:
    description: If V(true), all hosts see the same files and each judges a share. If V(false), each judges all that it sees.
    type: bool
    default: false
  report_dir:
    description: The folder on the controller for C(preflight.json), C(preflight.xml) and C(preflight.html).
    type: str
    default: reports
  report_formats:
    description: The reports to write. An empty list writes none.
    type: list
    elements: str
    choices: [json, junit, html]
    default: [json, junit, html]
  report_title:
    description: The reports' title.
    type: str
    default: Package check

finding: &finding
  group: find
  from: csar_preflight
  only: [paths, patterns, previous]
  rename: {paths: packages}
  defaults: [patterns]

roles:
  release:
    short_description: Build, sign, verify and publish a package
    description: Only a package that is valid and trusted is published.
    groups:
      - group: build
        from: csar_build
        without: [sign]
        change:
          dest: {required: false, description: "The package to build. The default is C(dist/NAME.csar), after the source directory."}
          exclude: {default: []}
          nfvo:
            description: The orchestrator that must take the package. The default is the one that is published to, else V(generic).
        defaults: [exclude]
      - group: sign
        from: csar_build.sign
        rename: {dest: signed_dest}
        change:
          keep_unsigned: {default: true}
        defaults: [keep_unsigned]
      - group: policy
        from: csar_publish.verify
        without: [require_trusted]
        change:
          require_signature: {description: "Has no effect on what is published: a release must always be trusted."}
      - {group: verify, from: csar_verify, only: [get_facts]}
      - group: publish
        from: csar_publish
        prefix: publish_
        without: [src, verify]
        change:
          dest:
            description:
              - A directory, the URL of a repository's folder, or the URL of an orchestrator's API root.
              - Without it and without O(keystone), the role ends after the verification.
    own: *shared

  preflight:
    short_description: Verify packages and write reports
    description: Judges every package before the play fails, and merges the verdicts of all hosts into one report.
    groups:
      - *finding
      - {group: policy, from: csar_publish.verify, without: [require_trusted], defaults: [fail_on]}
    own: *checking

  onboard:
    short_description: Verify packages, then onboard them to an orchestrator
    description: Judges and reports as the role C(preflight) does. Only if every package passes is any uploaded.
    groups:
      - *finding
      - group: policy
        from: csar_publish.verify
        without: [require_trusted]
        defaults: [fail_on]
        change:
          nfvo:
            description: The orchestrator that must take the packages. The default is the one that is published to, else V(generic).
      - group: publish
        from: csar_publish
        without: [src, verify, checksum, descriptor_id, kind, limits]
        change:
          api:
            description: What O(dest) is. The default is V(sol005), and V(tacker) with O(keystone).
            default: sol005
            default_template: "{{ 'tacker' if onboard_keystone | default('') else 'sol005' }}"
        defaults: [api]
    own: *checking

  inspect:
    short_description: Show what a package is and what it deploys
    description: Needs no roots. Without them, it says that the signer was not verified.
    groups:
      - group: policy
        from: csar_publish.verify
        without: [require_trusted]
        change:
          require_signature:
            description: Whether the package must be trusted. The default is V(true) if roots are given.
            default: null
    own:
      <<: *shared
      package:
        description: The package to show.
        type: str
        required: true
      previous:
        description: An earlier release to compare it with.
        type: str
