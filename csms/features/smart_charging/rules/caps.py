"""Limits that somebody else, such as the driver's eMSP, puts on a session."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta

from csms.features.smart_charging.rules.wiring import Wiring


@dataclass(frozen=True, slots=True)
class Cap:
    """A charging profile. Each step is seconds from `starts_at`, and a limit in amps or watts."""

    id: int
    stack_level: int
    in_watts: bool
    starts_at: datetime
    steps: tuple[tuple[int, float], ...]
    duration: int | None = None
    repeats_after: int | None = None
    valid_from: datetime | None = None
    valid_to: datetime | None = None

    def at(self, moment: datetime, wiring: Wiring) -> tuple[int | None, datetime | None]:
        """Return the amps that it allows, if it applies, and when that may change."""
        elapsed = (moment - self.starts_at).total_seconds()
        if self.repeats_after and elapsed > 0:
            elapsed %= self.repeats_after
        marks = [*(start for start, _ in self.steps), self.duration, self.repeats_after]
        waits = [mark - elapsed for mark in marks if mark is not None]
        waits += [(edge - moment).total_seconds() for edge in (self.valid_from, self.valid_to) if edge]
        wait = min((wait for wait in waits if wait > 0), default=None)
        change = None if wait is None else moment + timedelta(seconds=min(wait, 86_400))

        limits = [limit for start, limit in sorted(self.steps) if start <= elapsed]
        over = (self.duration is not None and elapsed >= self.duration) or (self.valid_to and self.valid_to <= moment)
        if not limits or over or (self.valid_from and moment < self.valid_from):
            return None, change
        return max(math.floor(limits[-1] / wiring.watts_per_amp if self.in_watts else limits[-1]), 0), change
