"""Imports point down only, and each library stays in its layer."""

import ast

import pytest

from tests.support.modules import CHECKOUT

CORE = CHECKOUT / "plugins/module_utils/_core"
# Lowest first.
LAYERS = ["streams", "zip", "http", "crypto", "formats", "package", "rules", "assembly", "reports", "destinations", "operations"]
HOMES = {"asn1crypto": "crypto", "cryptography": "crypto", "OpenSSL": "crypto", "pkcs11": "crypto", "ansible": "http", "subprocess": None}


def imports():
    """(file, its layer, dots, first name) for each import in the core. Files at its top have the layer ''."""
    for path in sorted(CORE.rglob("*.py")):
        layer = path.parent.name if path.parent != CORE else ""
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, (ast.Import, ast.ImportFrom)):
                for alias in node.names:
                    yield path.name, layer, getattr(node, "level", 0), (getattr(node, "module", None) or alias.name).partition(".")[0]


def test_every_folder_is_a_layer():
    assert sorted(path.parent.name for path in CORE.glob("*/__init__.py")) == sorted(LAYERS)


def test_imports_point_down():
    ranks = {name: rank for rank, name in enumerate(["", *LAYERS])}
    crossing = [(file, layer, dots, name) for file, layer, dots, name in imports() if dots > bool(layer)]
    assert len(crossing) > 100
    assert [each for each in crossing if each[2] > 1 + bool(each[1]) or ranks.get(each[3], 0) > ranks[each[1]]] == []


@pytest.mark.parametrize("library", HOMES)
def test_libraries_stay_at_home(library):
    assert {layer for _file, layer, dots, name in imports() if (dots, name) == (0, library)} == {HOMES[library]} - {None}
