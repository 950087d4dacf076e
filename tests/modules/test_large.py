"""Past the limits of plain zip, judged by unzip and by Java's streaming reader."""

import os
from pathlib import Path

import pytest

from tests.support import judges, trees
from tests.support.modules import run
from tests.support.packages import built, signed

JAVA = """
import java.io.*;
import java.util.zip.*;

class Count {
    public static void main(String[] arguments) throws IOException {
        long files = 0, largest = 0;
        byte[] buffer = new byte[1 << 20];
        try (ZipInputStream zip = new ZipInputStream(new BufferedInputStream(new FileInputStream(arguments[0]), 1 << 20))) {
            for (ZipEntry entry; (entry = zip.getNextEntry()) != null; ) {
                long size = 0;
                for (int read; (read = zip.read(buffer)) > 0; ) size += read;
                files += entry.isDirectory() ? 0 : 1;
                largest = Math.max(largest, size);
            }
        }
        System.out.print(files + " " + largest);
    }
}
"""
HUGE = (4 << 30) + 12_345

# One at a time, so that the disk holds two copies at most.
pytestmark = [pytest.mark.large, pytest.mark.xdist_group("large")]


def read_by_others(path):
    judges.call("unzip", "-tq", path)
    Path("Count.java").write_text(JAVA)
    return tuple(map(int, judges.call("java", "Count.java", path).split()))


@pytest.fixture(autouse=True)
def _free_the_disk(tmp_path):
    judges.need("unzip"), judges.need("java")
    yield
    judges.call("rm", "-rf", *tmp_path.iterdir())


@pytest.mark.parametrize("compression", ["store", "fast"])
def test_a_member_over_4_gib(pki, compression):
    with open(trees.write(trees.tree()) / "Disk.img", "wb") as image:
        image.seek(HUGE - 3)
        image.write(b"end")
    package = signed(pki.ec, built(compression=compression))
    result = run("extract", src=package, dest="out", strict=True, **pki.trust)
    assert result["trusted"] and read_by_others(package) == (len(result["files"]), HUGE)
    judges.call("cmp", "src/Disk.img", "out/Disk.img")
    os.remove("out/Disk.img")
    assert not run("build", src="src", dest=package, compression=compression)["changed"]
    if compression == "store":  # only then is the CSAR itself over 4 GiB
        wrapper = signed(pki.ec, package, option=2)
        assert run("verify", path=wrapper, strict=True, **pki.trust)["trusted"]
        assert read_by_others(wrapper) == (3, os.path.getsize(package))


def test_over_65535_files(pki):
    files = {f"Many/{number // 1000}/{number}.txt": str(number) for number in range(66_000)}
    package = signed(pki.ec, built(files), sign_artifacts=False)
    result = run("extract", src=package, dest="out", **pki.trust)
    assert result["trusted"] and read_by_others(package)[0] == len(result["files"]) > 66_000
    assert trees.read("out/Many") == trees.read("src/Many")
