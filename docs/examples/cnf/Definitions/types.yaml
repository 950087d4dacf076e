---
tosca_definitions_version: tosca_simple_yaml_1_2
description: The few SOL001 types that the example uses, cut down. A real VNFD imports ETSI's own type files.

artifact_types:
  tosca.artifacts.nfv.HelmChart:
    derived_from: tosca.artifacts.Root

  tosca.artifacts.nfv.SwImage:
    derived_from: tosca.artifacts.Deployment.Image
    properties:
      name: {type: string}
      version: {type: string}
      container_format: {type: string}

node_types:
  tosca.nodes.nfv.VNF:
    derived_from: tosca.nodes.Root
    properties:
      descriptor_id: {type: string, required: false}
      descriptor_version: {type: string, required: false}
      provider: {type: string, required: false}
      product_name: {type: string, required: false}
      software_version: {type: string, required: false}
      vnfm_info: {type: list, entry_schema: {type: string}, required: false}
      flavour_id: {type: string, required: false}
      flavour_description: {type: string, required: false}

  tosca.nodes.nfv.Vdu.OsContainer:
    derived_from: tosca.nodes.Root
    properties:
      name: {type: string}
      requested_cpu_resources: {type: integer, required: false}
      requested_memory_resources: {type: scalar-unit.size, required: false}
      requested_ephemeral_storage_resources: {type: scalar-unit.size, required: false}

  tosca.nodes.nfv.Vdu.OsContainerDeployableUnit:
    derived_from: tosca.nodes.Root
    properties:
      name: {type: string}
      vdu_profile: {type: map}
    requirements:
      - container: {capability: tosca.capabilities.Node, occurrences: [0, UNBOUNDED]}

  tosca.nodes.nfv.Mciop:
    derived_from: tosca.nodes.Root
    requirements:
      - associatedVdu: {capability: tosca.capabilities.Node, occurrences: [1, UNBOUNDED]}
