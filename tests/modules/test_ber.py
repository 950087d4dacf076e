"""Our splitting of BER, against the library's."""

import pytest
from asn1crypto import parser
from hypothesis import given, settings
from hypothesis import strategies as st

from plugins.module_utils._core.crypto import ber
from plugins.module_utils._core.errors import FormatError

PIECES = [
    b"\x30",
    b"\x04",
    b"\x1f",
    b"\x00",
    b"\x01",
    b"\x02",
    b"\x80",
    b"\x81",
    b"\x82",
    b"\xff",
    b"\x04\x01a",
    b"\x04\x81\x80" + bytes(128),
]


def by_the_library(data):
    while data:
        *_identifier, header, contents, trailer = parser.parse(data)
        end = len(header + contents + trailer)
        yield data[0], contents, data[:end]
        data = data[end:]


@settings(max_examples=500)
@given(st.lists(st.sampled_from(PIECES), max_size=8).map(b"".join))
def test_nodes_are_those_of_asn1crypto(data):
    try:
        expected = list(by_the_library(data))
    except ValueError:
        with pytest.raises(FormatError):
            ber.nodes(data, 1000)
    else:
        assert ber.nodes(data, 1000) == expected
