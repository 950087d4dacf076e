"""Named limits for untrusted input. docs/limits.md lists them."""

from __future__ import annotations

import threading
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, fields

from ..errors import LimitExceeded, UsageError

MIB = 1 << 20
GIB = 1 << 30
TIB = 1 << 40

# Below this, expansion does no harm, and an empty disk image in a deflated wrapper reaches any ratio.
EXPANSION_ALLOWANCE = GIB
# A signature with a long chain stays below this. A larger one carries content, which is held in memory.
LARGE_SIGNATURE = 32 << 10


@dataclass(frozen=True)
class Limits:
    """How much of each thing a package may hold. Sizes are in bytes."""

    members: int = 500_000  # 200,000 files, a signature for each, and their folders
    directory_size: int = 96 * MIB
    path_depth: int = 64
    member_size: int = TIB
    total_size: int = 4 * TIB
    expansion: int = 2000  # one round of deflate stops at 1032:1
    manifest_size: int = 128 * MIB
    manifest_lines: int = 2_500_000
    manifest_line_size: int = MIB // 4
    manifest_sources: int = 750_000  # a file in a non-MANO set has two
    meta_keys: int = 1000
    descriptor_size: int = 16 * MIB
    descriptor_files: int = 1000
    descriptor_depth: int = 100
    descriptor_nodes: int = 400_000
    import_depth: int = 50
    signature_size: int = 4 * MIB
    signatures_size: int = GIB
    large_signatures_size: int = 32 * MIB
    signers: int = 8
    certificates: int = 64
    chain_length: int = 10
    charts_size: int = 512 * MIB
    chart_entries: int = 75_000
    chart_nodes: int = 500_000
    chart_depth: int = 16
    image_entries: int = 50_000
    image_nodes: int = 1_000_000
    image_documents_size: int = 16 * MIB
    image_expansion: int = 100  # real layers shrink to a third

    @classmethod
    def overriding(cls, overrides: Mapping[str, object] | None) -> Limits:
        known = [field.name for field in fields(cls)]
        values = {}
        for name, value in (overrides or {}).items():
            if name not in known:
                raise UsageError(f"there is no limit named {name!r}", f"Use one of: {', '.join(known)}.")
            if not (str(value).isascii() and str(value).isdigit()):
                raise UsageError(f"limits.{name} is {value!r}", "Give a whole number; sizes are in bytes.")
            values[name] = int(str(value))
        return cls(**values)

    def check(self, name: str, amount: int, path: str | None = None) -> None:
        limit: int = getattr(self, name)
        if amount > limit:
            raise LimitExceeded(
                f"{name.replace('_', ' ')} reaches {amount:,}, past the limit of {limit:,}",
                f"If you expect such a package, raise limits.{name}.",
                path=path,
            )

    def check_expansion(self, unpacked: int, packed: int) -> None:
        if unpacked > EXPANSION_ALLOWANCE:
            self.check("expansion", unpacked // max(packed, 1))


class Allowance:
    """Counts against the limits that hold for a package as a whole, from any thread."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self._spent: Counter[str] = Counter()
        self._lock = threading.Lock()

    def count(self, name: str, amount: int) -> int:
        """Returns the total so far."""
        with self._lock:
            self._spent[name] += amount
            return self._spent[name]

    def spend(self, name: str, amount: int) -> None:
        self.limits.check(name, self.count(name, amount))
