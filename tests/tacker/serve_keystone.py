"""Run Keystone on 127.0.0.1, with the user and the project `admin`.

usage: VENV/bin/python serve_keystone.py STATE_DIR PORT PASSWORD
"""

import multiprocessing
import os
import pathlib
import socketserver
import sqlite3
import sys
from wsgiref import simple_server

from keystone.cmd import cli

HERE = pathlib.Path(__file__).resolve().parent


class Server(socketserver.ThreadingMixIn, simple_server.WSGIServer):
    daemon_threads = True


def manage(conf, *command):
    """keystone-manage, in a fork: it can be configured only once in a process, and is slow to import."""
    arguments = {"argv": ["keystone-manage", "--config-file", str(conf), *command]}
    process = multiprocessing.get_context("fork").Process(target=cli.main, kwargs=arguments)
    process.start()
    process.join()
    assert process.exitcode == 0, command


def main(state, port, password):
    state = pathlib.Path(state).resolve()
    conf = state / "keystone.conf"
    conf.write_text((HERE / "keystone.conf.in").read_text().replace("@STATE@", str(state)))
    database = sqlite3.connect(state / "keystone.sqlite")
    database.execute("PRAGMA journal_mode=WAL")
    database.close()

    owner = ("--keystone-user", str(os.getuid()), "--keystone-group", str(os.getgid()))
    place = ("--bootstrap-region-id", "RegionOne", "--bootstrap-public-url", f"http://127.0.0.1:{port}/v3")
    manage(conf, "db_sync")
    manage(conf, "fernet_setup", *owner)
    manage(conf, "credential_setup", *owner)
    manage(conf, "bootstrap", "--bootstrap-password", password, *place)

    os.environ["OS_KEYSTONE_CONFIG_DIR"] = str(state)
    del sys.argv[1:]
    from keystone.wsgi.api import application

    simple_server.make_server("127.0.0.1", int(port), application, Server).serve_forever()


if __name__ == "__main__":
    main(*sys.argv[1:])
