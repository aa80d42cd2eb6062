"""Picks, from all meter values, those that could change a share. The rest cost no work in the database."""

import time
from datetime import datetime, timedelta
from decimal import Decimal

from csms.core.events import SessionMetered
from csms.core.sharing.appetite import RAMP
from csms.sharing.shares import Reading

_NOTABLE_AMPS, _NOTABLE_WATTS = 0.5, 200
# Over less, a register's steps are too coarse to give a power.
_SHORTEST_SPAN = timedelta(seconds=30)


class Readings:
    def __init__(self) -> None:
        self._last: dict[int, Reading] = {}
        self._registers: dict[int, tuple[datetime, Decimal]] = {}
        self._changed_at: dict[int, float] = {}

    def notable(self, event: SessionMetered) -> Reading | None:
        id, reading = event.session.id, self._reading(event)
        if reading is None or (id in self._last and not _differ(self._last[id], reading)):
            return None
        # While a car follows a new limit, the same reading can come to mean something else.
        settled = id not in self._changed_at or time.monotonic() - self._changed_at[id] > RAMP.total_seconds()
        if settled and reading.at == event.at:
            self._last[id] = reading
        return reading

    def limit_changed(self, session_id: int) -> None:
        self._changed_at[session_id] = time.monotonic()
        self._last.pop(session_id, None)

    def keep_only(self, session_ids: set[int]) -> None:
        for known in (self._last, self._registers, self._changed_at):
            for id in known.keys() - session_ids:
                del known[id]

    def _reading(self, event: SessionMetered) -> Reading | None:
        if event.current_a is not None or event.power_w is not None:
            return Reading(event.at, event.current_a, event.power_w)
        # Many stations send only their register. The mean is dated at its start, so none spans a change of limit.
        since, energy_wh = self._registers.setdefault(event.session.id, (event.at, event.energy_wh))
        if event.at - since < _SHORTEST_SPAN:
            return None
        self._registers[event.session.id] = event.at, event.energy_wh
        return Reading(since, None, float(event.energy_wh - energy_wh) * 3600 / (event.at - since).total_seconds())


def _differ(one: Reading, other: Reading) -> bool:
    if one.current_a is not None and other.current_a is not None:
        return abs(one.current_a - other.current_a) >= _NOTABLE_AMPS
    return abs((one.power_w or 0) - (other.power_w or 0)) >= _NOTABLE_WATTS
