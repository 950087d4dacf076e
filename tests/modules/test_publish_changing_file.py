"""An upload holds the bytes that the gate has passed, whatever the file's times say."""

import mmap

from tests.support.modules import fail
from tests.support.packages import signed


def test_a_change_that_leaves_the_files_times_alone_is_not_uploaded(web, pki):
    """Only the first write to a mapped page sets the times."""
    with open(signed(pki.ec), "r+b") as file, mmap.mmap(file.fileno(), 0) as mapped:
        mapped[100] = mapped[100]

        def tamper(request):
            if request.method == "HEAD":  # the gate has passed the file by now
                mapped[100:104] = b"evil"

        web.refuse_early = tamper
        result = fail("publish", src="main.csar", dest=web.url, api="http", verify=pki.trust)
    assert "changed while it was read" in result["msg"]
    assert not any(web.files.values())
