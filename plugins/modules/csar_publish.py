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
  - Check mode sends only reads, and logs in where that takes a request.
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
    description:
      - A directory, the URL of a repository's folder, or the URL of an orchestrator's API root or collection.
      - Required, unless O(keystone) is given. Its catalogue then names the orchestrator.
    type: str
  api:
    description: What O(dest) is. The default is V(tacker) with O(keystone), and else V(directory); a URL needs one of the others.
    type: str
    choices: [directory, http, sol005, tacker, osm]
  upload:
    description:
      - How the package travels to a V(sol005) server. V(raw) is the specified form, with the zip as the request's body.
        V(multipart) sends it as the form field C(file).
      - V(auto) tries V(raw), and V(multipart) if the server refuses that.
    type: str
    choices: [auto, raw, multipart]
    default: auto
    version_added: 1.1.0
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
    choices: [vnf, pnfd, nsd, snapshot, asd]
  descriptor_id:
    description: The id by which an orchestrator knows the package, where there is no O(src) to tell.
    type: str
  state:
    description: Whether the package must be at the destination. A package in use is never removed.
    type: str
    choices: [present, absent]
    default: present
  on_conflict:
    description:
      - V(replace) removes other content of the same name or id, once the new package has proved intact.
      - Where an orchestrator's old package must go first, it is downloaded to the temporary folder and put back on a failure.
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
    description:
      - Seconds to wait for a server that is silent or moves under 1 KiB a second, and for onboarding to end.
      - A transfer that keeps moving is never cut off. After an upload, the server gets a further second for every 8 MiB.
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
  keystone:
    description:
      - A login at OpenStack's Keystone, by password, by application credential or from C(clouds.yaml).
      - The token is renewed when it expires.
    type: dict
    version_added: 1.1.0
    suboptions:
      cloud:
        description:
          - The name of an entry in C(clouds.yaml) on the managed host. The other suboptions override its values.
          - The file is the one that E(OS_CLIENT_CONFIG_FILE) names, or the first in the current folder, C(~/.config/openstack)
            and C(/etc/openstack). A C(secure.yaml) is laid over it.
        type: str
      auth_url:
        description: Keystone's URL, with or without C(/v3).
        type: str
      username:
        description: The user, for a login by password.
        type: str
      password:
        description: That user's password.
        type: str
      project_name:
        description: The project to work in, for a login by password. The default is the user's default project.
        type: str
      user_domain_name:
        description: The user's domain. The default is C(Default).
        type: str
      project_domain_name:
        description: The project's domain. The default is C(Default).
        type: str
      application_credential_id:
        description: The id of an application credential.
        type: str
      application_credential_secret:
        description: That credential's secret.
        type: str
      region_name:
        description: The region whose endpoint is taken from the catalogue. Needed where several regions have one.
        type: str
      interface:
        description: Which endpoint is taken from the catalogue. The default is V(public).
        type: str
        choices: [public, internal, admin]
  osm_project:
    description: The project to log in to with O(api=osm). The default is the one that OSM chooses for the user.
    type: str
    version_added: 1.1.0
  username:
    description: The user for basic authentication. With O(api=osm), the user who logs in for a token.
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

- name: Onboard to the Tacker that an entry of clouds.yaml leads to
  nfv.csar.csar_publish:
    src: dist/router.csar
    keystone:
      cloud: production

- name: Onboard to OSM
  nfv.csar.csar_publish:
    src: dist/router.zip
    dest: https://osm.example.com:9999
    api: osm
    username: release
    password: "{{ vault_password }}"
    osm_project: edge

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

from ..module_utils._tuning import tune_before_loading

tune_before_loading(__name__)

from ..module_utils._ansible import Task
from ..module_utils._core.destinations.request import PublishRequest
from ..module_utils._core.http.options import AuthOptions, Connection
from ..module_utils._core.operations.publish import publish
from ..module_utils._options import LIMITS, Spec
from ..module_utils._options.policy import GATE

ARGUMENT_SPEC: Spec = {
    **LIMITS,
    "src": {"type": "path"},
    "dest": {"type": "str"},
    "api": {"type": "str", "choices": ["directory", "http", "sol005", "tacker", "osm"]},
    "upload": {"type": "str", "default": "auto", "choices": ["auto", "raw", "multipart"]},
    "api_version": {"type": "str"},
    "name": {"type": "str"},
    "kind": {"type": "str", "choices": ["vnf", "pnfd", "nsd", "snapshot", "asd"]},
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
    "keystone": {
        "type": "dict",
        "no_log": False,
        "options": {
            "cloud": {"type": "str"},
            "auth_url": {"type": "str"},
            "username": {"type": "str"},
            "password": {"type": "str", "no_log": True},
            "project_name": {"type": "str"},
            "user_domain_name": {"type": "str"},
            "project_domain_name": {"type": "str"},
            "application_credential_id": {"type": "str"},
            "application_credential_secret": {"type": "str", "no_log": True},
            "region_name": {"type": "str"},
            "interface": {"type": "str", "choices": ["public", "internal", "admin"]},
        },
    },
    "osm_project": {"type": "str"},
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
        mutually_exclusive=[("token", "keystone_token", "keystone", "username", "oauth2")],
        required_one_of=[("dest", "keystone")],
        required_by={"password": "username", "client_key": "client_cert"},
        required_if=[("state", "present", ("src",)), ("state", "absent", ("src", "name", "descriptor_id"), True)],
    )
    request, connection, auth = task.options(PublishRequest), task.options(Connection), task.options(AuthOptions)
    task.run(lambda: publish(request, task.mapping("verify"), connection, auth, task.write_options()))


if __name__ == "__main__":
    main()
