---
tosca_definitions_version: tosca_simple_yaml_1_2
description: A virtual router with one virtual machine.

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
        descriptor_id: 6f1c2b9e-4d3a-4c58-9a17-0e5b7d2c8f41
        descriptor_version: "1.0"
        provider: Example
        product_name: Router
        software_version: "1.10"
        vnfm_info: ["etsivnfm:v3.3.1"]
        flavour_id: default
        flavour_description: One virtual machine

    router:
      type: tosca.nodes.nfv.Vdu.Compute
      properties:
        name: router
        vdu_profile:
          min_number_of_instances: 1
          max_number_of_instances: 2
        sw_image_data:
          name: router
          version: "1.10"
          checksum:
            algorithm: sha-256
            hash: 97cfc2f7b69551633aef0fc51231d2d25e7a862272a2e5c7a36918c930d878f7
          container_format: bare
          disk_format: raw
          min_disk: 1 GB
          size: 1 GB
      capabilities:
        virtual_compute:
          properties:
            virtual_cpu: {num_virtual_cpu: 4}
            virtual_memory: {virtual_mem_size: 8 GiB}
            virtual_local_storage: [{size_of_storage: 20 GiB}]
      artifacts:
        sw_image:
          type: tosca.artifacts.nfv.SwImage
          file: ../Files/images/router.img

    uplink:
      type: tosca.nodes.nfv.VduCp
      requirements:
        - virtual_binding: router

    lan_port:
      type: tosca.nodes.nfv.VduCp
      requirements:
        - virtual_binding: router
        - virtual_link: lan

    lan:
      type: tosca.nodes.nfv.VnfVirtualLink
