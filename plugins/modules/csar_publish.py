#!/usr/bin/python
# Copyright (c) the nfv.csar maintainers
# GNU General Public License v3.0+ (see LICENSE or https://www.gnu.org/licenses/gpl-3.0.txt)
# SPDX-License-Identifier: GPL-3.0-or-later

from __future__ import annotations

DOCUMENTATION = r"""
module: csar_publish
short_description: Publish an ETSI NFV package to a directory, a repository or an orchestrator
version_added: 1.0.0
description:
  - Identical content at the destination is no change. Other content under the same name or descriptor id is a conflict.
  - Always refuses a package with a wrong digest or signature. With O(verify) it also asks who signed it.
  - A directory or repository also gets C(NAME.sha256), for C(sha256sum -c).
  - Check mode sends only reads, and asks for an OAuth2 token.
author: The nfv.csar maintainers
extends_documentation_fragment:
  - ansible.builtin.files
  - nfv.csar.csar
  - nfv.csar.csar.writes
  - nfv.csar.csar.limits
  - nfv.csar.nested.verify
options:
  src:
    description: The package. With O(state=absent), O(name) or O(descriptor_id) can stand in for it.
    type: path
  dest:
    description: A directory, the URL of a repository's folder, or the URL of an orchestrator's API root or collection.
    type: str
    required: true
  api:
    description: What O(dest) is. The default is V(directory); a URL needs one of the others.
    type: str
    choices: [directory, http, sol005, tacker]
  api_version:
    description: The C(Version) header for V(sol005). The default is that of SOL005 3.3.1.
    type: str
  name:
    description:
      - The file name to publish under. The default is that of O(src).
      - It may hold C({name}), C({version}), C({software_version}) and C({provider}). Each stands for the descriptor's value,
        made safe for a file name.
    type: str
  verify:
    description:
      - The policy of M(nfv.csar.csar_verify) that the package must pass.
      - The file is opened once. What is judged is what is sent, and a package that fails is sent nowhere.
    type: dict
    version_added: 1.1.0
  kind:
    description: The kind of package, where there is no O(src) to tell. The default is then V(vnf).
    type: str
    choices: [vnf, pnfd, nsd, snapshot]
  descriptor_id:
    description: The id by which an orchestrator knows the package, where there is no O(src) to tell.
    type: str
  state:
    description: Whether the package must be at the destination. A package in use is never removed.
    type: str
    choices: [present, absent]
    default: present
  on_conflict:
    description: V(replace) removes other content of the same name or id, once the new package has proved intact.
    type: str
    choices: [fail, replace]
    default: fail
  checksum:
    description: The SHA-256 that O(src) must have. With the one from M(nfv.csar.csar_verify), only the verified bytes are published.
    type: str
  user_data:
    description: The C(userDefinedData) of an orchestrator's resource.
    type: dict
  timeout:
    description: Seconds to wait for a silent server, and for onboarding to end.
    type: int
    default: 300
  max_retries:
    description: How often to repeat a request after a passing fault, with growing pauses or as C(Retry-After) asks.
    type: int
    default: 4
  token:
    description: A bearer token.
    type: str
  keystone_token:
    description: An OpenStack token, sent as C(X-Auth-Token).
    type: str
  username:
    description: The user for basic authentication.
    type: str
    aliases: [url_username]
  password:
    description: That user's password.
    type: str
    aliases: [url_password]
  oauth2:
    description: OAuth2 client credentials. The token is renewed when it expires.
    type: dict
    suboptions:
      token_url:
        description: The token endpoint.
        type: str
        required: true
      client_id:
        description: The client's id.
        type: str
        required: true
      client_secret:
        description: The client's secret.
        type: str
        required: true
      scope:
        description: The scope to ask for.
        type: str
  ca_path:
    description: The CA bundle for the server's certificate, in place of the system's.
    type: path
  validate_certs:
    description: Whether to check the server's certificate.
    type: bool
    default: true
  client_cert:
    description: A PEM certificate for mutual TLS. It may hold the key too.
    type: path
  client_key:
    description: The PEM key of O(client_cert).
    type: path
  use_proxy:
    description: Whether to use the proxy that the environment names.
    type: bool
    default: true
"""

EXAMPLES = r"""
- name: Publish to a directory under its version, if it is trusted
  nfv.csar.csar_publish:
    src: dist/router.csar
    dest: /srv/packages
    name: "{name}-{version}.csar"
    verify:
      trusted_roots: [trust/root.pem]

- name: Publish to a repository
  nfv.csar.csar_publish:
    src: dist/router.csar
    dest: https://repository.example.com/packages/router/1.0/
    api: http
    username: release
    password: "{{ vault_password }}"

- name: Onboard to Tacker, in place of an unused package of the same descriptor id
  nfv.csar.csar_publish:
    src: dist/router.csar
    dest: https://tacker.example.com:9890
    api: tacker
    keystone_token: "{{ vault_token }}"
    on_conflict: replace

- name: Remove a network service descriptor
  nfv.csar.csar_publish:
    dest: https://nfvo.example.com
    api: sol005
    kind: nsd
    descriptor_id: edge-service-1
    state: absent
    oauth2:
      token_url: https://login.example.com/token
      client_id: release
      client_secret: "{{ vault_secret }}"
"""

RETURN = r"""
id:
  description: The id of the orchestrator's resource, or the file's name. Null if there is no resource yet.
  returned: success
  type: str
url:
  description: Where the package is.
  returned: success
  type: str
checksum:
  description: The package's SHA-256. Null with O(state=absent).
  returned: success
  type: str
onboarding_state:
  description: The state that the orchestrator reports. Null for other destinations.
  returned: success
  type: str
  sample: ONBOARDED
verification:
  description: What M(nfv.csar.csar_verify) returns for the file, its checksum included.
  returned: with O(verify)
  type: dict
  version_added: 1.1.0
findings:
  description: Why the package was refused, as M(nfv.csar.csar_verify) returns it.
  returned: when a rule stops the publication
  type: list
  elements: dict
"""

from ..module_utils._ansible import Task
from ..module_utils._core.destinations.request import PublishRequest
from ..module_utils._core.http.options import AuthOptions, Connection
from ..module_utils._core.operations.publish import publish
from ..module_utils._options import LIMITS, Spec
from ..module_utils._options.policy import GATE

ARGUMENT_SPEC: Spec = {
    **LIMITS,
    "src": {"type": "path"},
    "dest": {"type": "str", "required": True},
    "api": {"type": "str", "choices": ["directory", "http", "sol005", "tacker"]},
    "api_version": {"type": "str"},
    "name": {"type": "str"},
    "kind": {"type": "str", "choices": ["vnf", "pnfd", "nsd", "snapshot"]},
    "descriptor_id": {"type": "str"},
    "state": {"type": "str", "default": "present", "choices": ["present", "absent"]},
    "on_conflict": {"type": "str", "default": "fail", "choices": ["fail", "replace"]},
    "checksum": {"type": "str"},
    "verify": {"type": "dict", "options": {**GATE, "require_trusted": {"type": "bool", "default": False}}},
    "user_data": {"type": "dict"},
    "timeout": {"type": "int", "default": 300},
    "max_retries": {"type": "int", "default": 4},
    "token": {"type": "str", "no_log": True},
    "keystone_token": {"type": "str", "no_log": True},
    "username": {"type": "str", "aliases": ["url_username"]},
    "password": {"type": "str", "no_log": True, "aliases": ["url_password"]},
    "oauth2": {
        "type": "dict",
        "options": {
            "token_url": {"type": "str", "required": True, "no_log": False},
            "client_id": {"type": "str", "required": True},
            "client_secret": {"type": "str", "required": True, "no_log": True},
            "scope": {"type": "str"},
        },
    },
    "ca_path": {"type": "path"},
    "validate_certs": {"type": "bool", "default": True},
    "client_cert": {"type": "path"},
    "client_key": {"type": "path"},
    "use_proxy": {"type": "bool", "default": True},
}


def main() -> None:
    task = Task(
        ARGUMENT_SPEC,
        writes=True,
        mutually_exclusive=[("token", "keystone_token", "username", "oauth2")],
        required_by={"password": "username", "client_key": "client_cert"},
        required_if=[("state", "present", ("src",)), ("state", "absent", ("src", "name", "descriptor_id"), True)],
    )
    request, connection, auth = task.options(PublishRequest), task.options(Connection), task.options(AuthOptions)
    task.run(lambda: publish(request, task.mapping("verify"), connection, auth, task.write_options()))


if __name__ == "__main__":
    main()
