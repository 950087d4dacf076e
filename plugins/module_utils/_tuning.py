"""Settings of the interpreter that suit a process which lives for one task. docs/performance.md says what each gains."""

from __future__ import annotations

import gc


def tune_for_one_task() -> None:
    # Nearly all objects live until the task ends, so looking for cycles among them often is wasted.
    gc.set_threshold(200_000)
    # Freeing one large block makes glibc keep freed chunks. Otherwise it returns each to the kernel and faults it in again.
    bytes(8 << 20)
