"""CPU for each costly log and table, beside the same file at a quarter of its size."""

import contextlib
import gc
from collections.abc import Callable
from functools import partial

from benchmarks import report
from chassis.sheets.problems import SheetError
from csms.features.firmware.scrub import LogTooLargeError
from tests.support.costly_files import LOGS, TABLES, read_table, scrub_log

SIZE = 1 << 19
# In proportion is 4, and the square is 16.
AT_MOST = 7
# Less than this is noise, as when a file is refused at once.
LEAST_MS = 20


def _attempt(read: Callable[[bytes], object], file: bytes) -> None:
    with contextlib.suppress(SheetError, LogTooLargeError):
        read(file)


def main() -> int:
    """Print the rows, and return 1 if a target is missed."""
    met = True
    gc.freeze()  # or a full collection, which searches all that is imported, would count against one file
    for kind, shapes, read in (("Log", LOGS, scrub_log), ("Table", TABLES, read_table)):
        for name, make in shapes.items():
            works = (partial(_attempt, read, make(size)) for size in (SIZE, 4 * SIZE))
            small, large = (max(each / 1000, LEAST_MS) for each in report.cpu_microseconds(*works, calls=1, rounds=5))
            met &= report.row(f"{kind}: {name}", large, small, unit="ms", against="a quarter of it", at_most=AT_MOST)
    return 0 if met else 1


if __name__ == "__main__":
    raise SystemExit(main())
