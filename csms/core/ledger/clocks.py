"""Finds how far a charger's clock is off, most often because it writes local time as UTC.

A time in the future can only be a clock that is ahead. One in the past may have waited in a queue, but a queue
catches up from one message to the next, while a clock keeps its distance.
"""

import math
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

from csms.core.ledger.facts import Fact, Kind, trusted

_ZERO, _HOUR = timedelta(), timedelta(hours=1)
# A clock that is no further ahead is taken at its word.
_SKEW = timedelta(seconds=5)
# A message that is this close to its arrival was sent at once.
_LIVE = timedelta(minutes=2)
# A smaller error is drift, which is not worth a flag.
_NOTABLE = timedelta(minutes=5)
# Time zones are whole quarter hours from UTC, and those of the Americas are three hours or more behind it.
_ZONE_STEP, _WESTMOST, _AMERICAS, _EASTMOST = timedelta(minutes=15), -12 * _HOUR, -3 * _HOUR, 14 * _HOUR
# How long an offset must hold before it is believed.
_STEADY_IF_LIKELY, _STEADY = timedelta(seconds=1), timedelta(minutes=10)
# Messages that arrive this close together may be one queue.
_BURST = timedelta(seconds=30)


class StationClock:
    """`offset` is how far ahead a station's clock is known to be."""

    __slots__ = ("_first", "_in_queue", "offset")

    def __init__(self, offset: timedelta = _ZERO) -> None:
        self.offset = offset
        self._in_queue = False
        self._first: tuple[timedelta, datetime] | None = None
        """The lead and the arrival of the message with which another offset began to show."""

    def correct(self, fact: Fact, time_zone: str | None) -> Fact:
        """Learn from a message as it arrives, and return it on the true time, which is never in the future."""
        lead = fact.at - fact.received
        if not self.offset and -_LIVE <= lead <= _SKEW:
            if lead:
                self._first, self._in_queue = None, False
            return fact
        if not _is_dated(fact):
            return fact
        self._learn(fact, lead, time_zone)
        self._in_queue = fact.offline or lead < self.offset - _LIVE
        return _moved(fact, self.offset)

    def _learn(self, fact: Fact, lead: timedelta, time_zone: str | None) -> None:
        if abs(lead - self.offset) <= _LIVE:
            self._first = None
            return
        # A bare sample may bear the time of a meter that has a clock of its own.
        bare = fact.kind is Kind.UPDATE and fact.seq is None and bool(fact.samples)
        if not fact.offline and (self.offset or not bare) and _WESTMOST <= (shown := _rounded(lead)) <= _EASTMOST:
            local = shown == (fact.received.astimezone(ZoneInfo(time_zone)).utcoffset() if time_zone else None)
            # It was set right, or summer time began or ended. A queue would pass through these offsets by chance.
            was_set = (local or not shown) and (self.offset or shown > _ZERO) and not self._in_queue
            likely = local or shown >= _ZERO or (shown <= _AMERICAS and not shown % _HOUR)
            if was_set or self._is_steady(fact, lead, _STEADY_IF_LIKELY if likely else _STEADY):
                self.offset, self._first = shown, None
        elif not bare:
            self._first = None
        if lead > self.offset + _LIVE:
            self.offset = _ZERO

    def _is_steady(self, fact: Fact, lead: timedelta, long_enough: timedelta) -> bool:
        if self._first is None or abs(lead - self._first[0]) > _LIVE:
            self._first = lead, fact.received
        first_lead, since = self._first
        return fact.received - since >= long_enough and abs(lead - first_lead) < (fact.received - since) / 2


def _rounded(lead: timedelta) -> timedelta:
    """Return the offset of a time zone if one is near."""
    zone = round(lead / _ZONE_STEP) * _ZONE_STEP
    near = abs(lead - zone) <= _LIVE or abs(lead) < _NOTABLE
    return zone if near else timedelta(seconds=round(lead.total_seconds()))


class Aligned(NamedTuple):
    """`offset` is the largest notable one that was taken off. It is not `sure` if it was guessed for a late message."""

    facts: Sequence[Fact]
    offset: timedelta = _ZERO
    sure: bool = True


def align(facts: Sequence[Fact]) -> Aligned:
    """Apply what a session's later messages showed of the clock to its earlier ones. They are in order of arrival."""
    if not any(fact.clock_offset for fact in facts):
        return Aligned(facts)
    # What comes after the stop moves no time that may have been billed.
    until = next((fact.received for fact in facts if fact.kind is Kind.STOP), facts[-1].received)
    telling = [fact for fact in facts if _is_dated(fact) and fact.received <= until]
    if not any(fact.clock_offset for fact in telling):
        return Aligned([fact.with_offset(_ZERO) for fact in facts])
    stretches = _stretches(telling)
    offsets = {stretch[0].received: _offset_of(stretch) for stretch in stretches}
    aligned, current, largest, sure = [], _ZERO, _ZERO, True
    for fact in facts:
        current, moved = offsets.get(fact.received, current), fact
        if _is_dated(fact):
            fitting = (each for each in offsets.values() if abs(_lead(fact) - each) <= _LIVE)
            moved = _moved(fact, current if _is_live(fact) else next(fitting, current))
            if fact.received <= until:
                largest = max(largest, moved.clock_offset, key=abs)
                sure = sure and not _is_guess(fact, moved)
        aligned.append(moved)
    return Aligned(aligned, largest if abs(largest) >= _NOTABLE else _ZERO, sure)


def _stretches(facts: Sequence[Fact]) -> list[list[Fact]]:
    """Split a session's messages where its clock was set."""
    stretches: list[list[Fact]] = []
    last, queued = None, False
    for fact in facts:
        if not stretches or (last and _is_live(fact) and _was_set(last, fact, queued)):
            stretches.append([])
            queued = False
        stretches[-1].append(fact)
        last, queued = (fact, queued) if _is_live(fact) else (last, True)
    return stretches


def _was_set(earlier: Fact, later: Fact, queued: bool) -> bool:
    """The queue of a clock that is ahead reaches the present and runs on beyond it, which is no setting."""
    step = later.clock_offset - earlier.clock_offset
    draining = step > _ZERO and later.received - earlier.received <= _BURST and (queued or earlier.clock_offset > _ZERO)
    return abs(step) >= _NOTABLE and not draining


def _offset_of(stretch: Sequence[Fact]) -> timedelta:
    """The message that was delayed least tells, unless that would put another in the future."""
    live = [fact.clock_offset for fact in stretch if _is_live(fact)]
    offset = max(live) if live else max((fact.clock_offset for fact in stretch), key=abs)
    return max([offset, *(fact.clock_offset for fact in stretch if _lead(fact) > offset + _LIVE)])


def _is_guess(fact: Fact, moved: Fact) -> bool:
    """A late message was moved by another's offset, or a queued one only as far as its arrival."""
    if fact.offline and fact.clock_offset >= _NOTABLE and fact.clock_offset % _ZONE_STEP:
        return True
    return abs(moved.clock_offset - fact.clock_offset) >= _NOTABLE and not _is_live(moved)


def _is_dated(fact: Fact) -> bool:
    """A status with no time of its own was given ours. A clock that was never set is dealt with in the summary."""
    return bool(_lead(fact)) and trusted(fact.at, fact.received)


def _is_live(fact: Fact) -> bool:
    return abs(fact.at - fact.received) <= _LIVE


def _lead(fact: Fact) -> timedelta:
    return fact.at + fact.clock_offset - fact.received


def _moved(fact: Fact, offset: timedelta) -> Fact:
    if (lead := _lead(fact)) > offset + _SKEW:
        offset = timedelta(seconds=math.ceil(lead.total_seconds()))
    return fact.with_offset(offset)
