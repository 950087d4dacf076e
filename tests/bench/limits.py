"""What it costs to refuse a package that is past a default limit. Start-up is included."""

from tests.support import zips
from tests.support.cargo_excess import PAST_A_CARGO_LIMIT
from tests.support.excess import PAST_A_LIMIT
from tests.support.packages import built

from .measure import Module, interleave, row, table


def limits():
    table("Past the limit (target: 2 s, 200 MiB)", "Time", "Peak memory")
    for name, files in {**PAST_A_LIMIT, **PAST_A_CARGO_LIMIT}.items():
        verify = Module("verify", path=zips.edit(built(), files()), require_signature=False, failed=True)
        interleave(3, verify)
        row(
            name,
            f"{verify.seconds:.2f} s" + ", **missed**" * (verify.seconds > 2),
            f"{verify.peak_mib} MiB" + ", **missed**" * (verify.peak_mib > 200),
        )
