---
tosca_definitions_version: tosca_simple_yaml_1_2
description: A message relay that runs as one container, installed by a Helm chart.

imports:
  - types.yaml

topology_template:
  substitution_mappings:
    node_type: tosca.nodes.nfv.VNF
    properties:
      flavour_id: default

  node_templates:
    VNF:
      type: tosca.nodes.nfv.VNF
      properties:
        descriptor_id: 2b7e8a40-91c6-4f0d-b3a5-5d1c6e9f7a28
        descriptor_version: "1.0"
        provider: Example
        product_name: Relay
        software_version: "2.4"
        vnfm_info: ["etsivnfm:v3.3.1"]
        flavour_id: default
        flavour_description: Two to six pods

    relay:
      type: tosca.nodes.nfv.Vdu.OsContainerDeployableUnit
      properties:
        name: relay
        vdu_profile:
          min_number_of_instances: 2
          max_number_of_instances: 6
      requirements:
        - container: relay_container

    relay_container:
      type: tosca.nodes.nfv.Vdu.OsContainer
      properties:
        name: relay
        requested_cpu_resources: 500  # thousandths of a core
        requested_memory_resources: 256 MiB
        requested_ephemeral_storage_resources: 1 GiB
      artifacts:
        image:
          type: tosca.artifacts.nfv.SwImage
          file: registry.example.com/relay:2.4
          properties:
            name: relay
            version: "2.4"
            container_format: docker

    relay_release:
      type: tosca.nodes.nfv.Mciop
      requirements:
        - associatedVdu: relay
      artifacts:
        chart:
          type: tosca.artifacts.nfv.HelmChart
          file: ../Files/Helm/relay
