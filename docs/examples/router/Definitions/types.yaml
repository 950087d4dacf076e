---
tosca_definitions_version: tosca_simple_yaml_1_2
description: The few SOL001 types that the example uses, cut down. A real VNFD imports ETSI's own type files.

artifact_types:
  tosca.artifacts.nfv.SwImage:
    derived_from: tosca.artifacts.Deployment.Image

capability_types:
  tosca.capabilities.nfv.VirtualCompute:
    derived_from: tosca.capabilities.Node
    properties:
      virtual_cpu: {type: map}
      virtual_memory: {type: map}
      virtual_local_storage: {type: list, required: false}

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

  tosca.nodes.nfv.Vdu.Compute:
    derived_from: tosca.nodes.Root
    properties:
      name: {type: string}
      sw_image_data: {type: map, required: false}
      vdu_profile: {type: map, required: false}
    capabilities:
      virtual_compute: {type: tosca.capabilities.nfv.VirtualCompute}

  tosca.nodes.nfv.VduCp:
    derived_from: tosca.nodes.Root
    requirements:
      - virtual_binding:
          node: tosca.nodes.nfv.Vdu.Compute
          capability: tosca.capabilities.Node
          relationship: tosca.relationships.DependsOn
          occurrences: [1, 1]
      - virtual_link:
          node: tosca.nodes.nfv.VnfVirtualLink
          capability: tosca.capabilities.Node
          relationship: tosca.relationships.DependsOn
          occurrences: [0, 1]

  tosca.nodes.nfv.VnfVirtualLink:
    derived_from: tosca.nodes.Root
