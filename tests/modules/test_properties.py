"""Seeded properties: any tree round-trips, no damage goes unnoticed, and the readers raise only our own errors."""

import random
import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from plugins.module_utils._core.zip.names import fold
from tests.fuzz.all_targets import TARGETS, seeds
from tests.support import trees, zips
from tests.support.modules import attempt, run
from tests.support.packages import built, signed

LETTERS = st.characters(categories=("L", "N", "P", "S", "Zs"), exclude_characters="/\\")
SEGMENTS = st.text(LETTERS, min_size=1, max_size=8).filter(lambda text: text == text.strip() and not text.startswith(".") and text != "CVS")
TREES = st.dictionaries(st.lists(SEGMENTS, min_size=1, max_size=3).map("/".join), st.binary(max_size=300), max_size=6)


@settings(max_examples=40)
@given(files=TREES, option=st.sampled_from([1, 2]), compression=st.sampled_from(["auto", "store", "deflate", "fast"]))
def test_any_tree_round_trips(pki, files, option, compression):
    folded = [fold(name) for name in files]
    assume(
        not any(other == name or other.startswith(name + "/") for at, name in enumerate(folded) for other in folded[:at] + folded[at + 1 :])
    )
    assume(len({fold(part) for name in files for part in name.split("/")}) == len({part for name in files for part in name.split("/")}))
    with tempfile.TemporaryDirectory() as folder:
        source = trees.write({**trees.tree(), **{f"Any/{name}": data for name, data in files.items()}}, f"{folder}/src")
        package = signed(pki.ec, run("build", src=source, dest=f"{folder}/main.csar", compression=compression)["dest"], option=option)
        assert run("extract", src=package, dest=f"{folder}/out", strict=True, **pki.trust)["trusted"]
        assert trees.read(source).items() <= trees.read(f"{folder}/out").items()


@pytest.mark.parametrize("option", [1, 2])
def test_a_changed_byte_or_a_cut_is_rejected_or_harmless(pki, option):
    good = Path(signed(pki.ec, built(), option=option)).read_bytes()
    content = zips.members(good if option == 1 else zips.members(good)["main.csar"])
    chance = random.Random(option)
    # Half of the changes go to the zip's own records, where a reader has the most to get wrong.
    offsets = chance.sample(range(len(good)), 200) + chance.sample(range(len(good) - 1500, len(good)), 200)
    variants = [good[:at] + bytes([good[at] ^ chance.randrange(1, 256)]) + good[at + 1 :] for at in offsets]
    passed = 0
    for variant in (*variants, *(good[:at] for at in offsets[::8])):
        Path("variant").write_bytes(variant)
        if not attempt("extract", src="variant", dest="out", **pki.trust).get("failed"):
            assert trees.read("out") == content
            shutil.rmtree("out")
            passed += 1
        assert not Path("out").exists()
    assert 0 < passed < len(variants) / 2


@pytest.mark.parametrize("target", TARGETS)
def test_readers_raise_only_our_own_errors(pki, target):
    chance, samples = random.Random(5), seeds(pki)[target]
    assert all(TARGETS[target](sample) for sample in samples)
    for _round in range(600):
        data = bytearray(chance.choice(samples))
        for _edit in range(chance.randint(1, 4)):
            at = chance.randrange(len(data) + 1)
            data[at : at + chance.choice((0, 1, 1, 1, 20))] = chance.choice((b"", b"\n", b"\xff", b"\0", b":", chance.randbytes(1)))
        TARGETS[target](bytes(data))
