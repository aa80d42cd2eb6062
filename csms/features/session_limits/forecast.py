"""When a session will reach a limit, and when to ask its station for a reading so as to know better."""

import math
from bisect import bisect_left
from collections.abc import Callable
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from csms.core.authorization import Limits

# All times are in seconds. This is from our request until the power is off.
STOP_TAKES = 2
CHECK_EVERY = 30
QUIET = 65
READING_TAKES = 3
_HORIZON = 2 * CHECK_EVERY
_LEAST_BETWEEN_ASKS = 5
# A fast charger takes a while to reach its power, so its first readings say little of the next.
_RAMP, _ASK_IN_RAMP = 120, 10
_FASTEST_W = 350_000
_LONGEST_INTERVAL = 15 * 60
# What a slow car takes of an EVSE's power, as on one phase of three.
_SLOW_SHARE = 1 / 3


class Figures(NamedTuple):
    """A session as last reported. `cost` gives its price some seconds from now, at some energy.

    `elapsed` counts towards its time limit, and `unseen` is the part of that since its latest message's own time.
    """

    read_at: datetime | None
    energy_wh: Decimal
    power_w: float | None
    flowing: bool
    rated_w: int | None
    elapsed: float
    unseen: float
    cost: Callable[[float, Decimal], Decimal] | None


class Step(NamedTuple):
    """Stop at the limit that is named. Or else ask for a reading if `ask`, and look again after `wait`."""

    stop: str | None = None
    ask: bool = False
    wait: float = 0


def time_allowed(seconds: int) -> float:
    """Return after how long to send the stop for a time limit. A short one is not cut by much."""
    return seconds - min(STOP_TAKES, seconds / 50)


class Forecast:
    """Follows one session. Its times are those of our clock, in seconds."""

    def __init__(self, heard_at: float) -> None:
        self._heard_at = self._flowing_since = heard_at
        self._asked_at = -math.inf
        self._last: Figures | None = None
        self._measured = False
        """A reading has come since the power was last switched on."""
        self._power_before_w: float | None = None

    def step(self, now: float, limits: Limits, figures: Figures) -> Step:
        self._take(now, figures)
        time_left = time_allowed(limits.seconds) - figures.elapsed if limits.seconds else math.inf
        if reached := _passed(limits, figures, -figures.unseen, 0) or (time_left <= 0 and "time"):
            return Step(reached)
        silence = now - self._heard_at
        left, limit = _time_to_limit(limits, figures, self._power_w(figures, silence), silence)
        ask_in = self._ask_in(now, limits, figures, left)
        if ask_in <= 0:
            self._asked_at = now
            return Step(ask=True, wait=min(time_left, READING_TAKES))
        wait = left - STOP_TAKES
        if max(silence, figures.unseen) >= QUIET:
            # Old figures get a moment to be put right, by the answer or by the rest of a queue.
            wait = max(wait, max(self._asked_at, self._heard_at) + READING_TAKES - now)
        return Step(limit) if wait <= 0 else Step(wait=min(wait, ask_in, time_left, CHECK_EVERY))

    def _take(self, now: float, figures: Figures) -> None:
        last, self._last = self._last, figures
        if last is None:
            self._measured = figures.energy_wh > 0
        elif figures.flowing != last.flowing:
            self._heard_at, self._flowing_since, self._measured = now, now, False
        elif (figures.read_at, figures.energy_wh) != (last.read_at, last.energy_wh):
            self._heard_at, self._measured = now, True
        self._power_before_w = figures.power_w or self._power_before_w

    def _power_w(self, figures: Figures, silence: float) -> float:
        if not figures.flowing:
            return 0
        if self._measured and figures.power_w is not None:
            return figures.power_w
        if self._power_before_w or silence < QUIET:
            return self._power_before_w or 0
        # While a first reading may yet come, a guess must not cut a slow car short. After that, nothing else stops it.
        return (figures.rated_w or 0) * (_SLOW_SHARE if silence < _LONGEST_INTERVAL + QUIET else 1)

    def _ask_in(self, now: float, limits: Limits, figures: Figures, left: float) -> float:
        if not (figures.flowing and (limits.energy_wh or limits.cost)):
            return math.inf
        if self._asked_at >= self._heard_at:
            return self._asked_at + QUIET - now
        silence = now - self._heard_at
        due = [QUIET - silence]
        # Three quarters of the way from each reading to the limit, as long as the answer can still be of use.
        nearer = max((3 * left - silence) / 4, _LEAST_BETWEEN_ASKS - silence, 0)
        if left - nearer >= STOP_TAKES + READING_TAKES:
            due.append(nearer)
        most_wh = (figures.rated_w or _FASTEST_W) * QUIET / 3600
        if now - self._flowing_since < _RAMP and _passed(limits, figures, QUIET, most_wh) and left > _ASK_IN_RAMP:
            due.append(_ASK_IN_RAMP - silence)
        return min(due)


def _time_to_limit(limits: Limits, figures: Figures, power_w: float, silence: float) -> tuple[float, str | None]:
    """Search in tenths of a second, since a cost comes in steps. A limit that is still far off counts as none."""

    def passed(tenths: int) -> str | None:
        return _passed(limits, figures, tenths / 10, max(power_w, 0) * (silence + tenths / 10) / 3600)

    if not passed(10 * _HORIZON):
        return math.inf, None
    first = bisect_left(range(10 * _HORIZON), True, key=lambda tenths: passed(tenths) is not None)
    return first / 10, passed(first)


def _passed(limits: Limits, figures: Figures, seconds: float, more_wh: float) -> str | None:
    """Name the limit that leaves no room for another watt-hour by then."""
    energy_wh = figures.energy_wh + round(more_wh) + 1
    if limits.energy_wh and energy_wh > limits.energy_wh:
        return "energy"
    return "cost" if limits.cost and figures.cost and figures.cost(seconds, energy_wh) > limits.cost else None
