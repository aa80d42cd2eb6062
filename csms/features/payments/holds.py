"""How long visitors who do not pay can keep an EVSE from drivers with a card."""

from datetime import datetime, timedelta
from typing import NamedTuple

LONGEST_RUN = timedelta(minutes=10)
REST = timedelta(minutes=10)


class Run(NamedTuple):
    """Holds with no rest between them. It is counted by EVSE, since a visitor can always pose as a new one."""

    since: datetime
    until: datetime


def extend(run: Run | None, at: datetime, seconds: int) -> Run | None:
    """Return the run with one more hold of up to `seconds`, or None if the EVSE must now stay free."""
    since = run.since if run and at < run.until + REST else at
    until = min(at + timedelta(seconds=seconds), since + LONGEST_RUN)
    return Run(since, until) if until - at >= timedelta(seconds=1) else None
