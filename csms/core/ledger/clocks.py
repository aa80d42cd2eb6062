"""Finds how far a charger's clock is off, most often because it writes local time as UTC.

A time in the future can only be a clock that is ahead. One in the past may have waited in a queue, but a queue
catches up from one message to the next, while a clock keeps its distance.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

from csms.core.ledger.facts import Fact, Kind, trusted

_ZERO, _HOUR = timedelta(), timedelta(hours=1)
# A clock that is no further ahead is taken at its word.
_SKEW = timedelta(seconds=5)
# A message that is this close to its arrival was sent at once.
_LIVE = timedelta(minutes=2)
_LEAST_LEAD = -_LIVE
# A smaller error is drift, which is not worth a flag.
_NOTABLE = timedelta(minutes=5)
# Time zones are whole quarter hours from UTC, and those of the Americas are three hours or more behind it.
_ZONE_STEP, _AMERICAS, _EASTMOST = timedelta(minutes=15), -3 * _HOUR, 14 * _HOUR
_HALF_A_YEAR = timedelta(days=182)
# How long messages must keep their distance. A slow queue, or a script that backdates them, may do so for a while.
_MOMENT, _WHILE, _LONG = timedelta(seconds=1), timedelta(minutes=1), timedelta(minutes=10)
# Messages that arrive this close together may be one queue.
_BURST = timedelta(seconds=30)


class StationClock:
    """`offset` is how far ahead a station's clock seems to be, and `confirmed` how far it last surely was.

    That takes two messages, the later of them a transaction's: one time may be a stray, and statuses may go by
    another clock.
    """

    __slots__ = ("_first", "_in_queue", "_set_at", "confirmed", "offset")

    def __init__(self, offset: timedelta = _ZERO) -> None:
        self.offset = self.confirmed = offset
        self._in_queue = False
        self._first: tuple[timedelta, datetime] | None = None
        """The lead and the arrival of the message with which another offset began to show."""
        self._set_at: datetime | None = None
        """The time of the message that set `offset`, until another agrees. Until then no queue is moved by it."""

    def correct(self, fact: Fact, time_zone: str | None) -> Fact:
        """Learn from a message as it arrives, and return it on the true time, which is never in the future."""
        lead = fact.at - fact.received
        if not (self.offset or self.confirmed) and _LEAST_LEAD <= lead <= _SKEW:
            if lead:
                self._first, self._in_queue = None, False
            return fact
        if not _is_dated(fact):
            return fact
        self._learn(fact, lead, time_zone)
        self._in_queue = fact.offline or lead < self.offset - _LIVE
        # A clock that is ahead looks as if set right in a message that has waited just as long.
        doubted = self._in_queue or (self._set_at and self.offset < self.confirmed)
        if doubted and self.offset != self.confirmed and fact.kind is not Kind.UPDATE:
            fact = replace(fact, clock_guessed=True)
        return _moved(fact, self.confirmed if self._in_queue and self._set_at else self.offset)

    def _learn(self, fact: Fact, lead: timedelta, time_zone: str | None) -> None:
        bare = bool(fact.samples) and not fact.has_own_time
        if abs(lead - self.offset) <= _LIVE:
            self._first = None
        elif not fact.offline and (self.offset or not bare):
            self._follow(fact, lead, time_zone)
        elif not bare:
            self._first = None
        if lead > self.offset + _LIVE:
            self.offset = max(self.offset, _ZERO)
        elif lead >= self.offset - _LIVE and not fact.offline and fact.at != self._set_at:
            self._set_at = None
            if fact.has_own_time:
                self.confirmed = self.offset

    def _follow(self, fact: Fact, lead: timedelta, time_zone: str | None) -> None:
        shown, zone = _rounded(lead), ZoneInfo(time_zone or "UTC")
        local, other_season = (at.astimezone(zone).utcoffset() for at in (fact.received, fact.received - _HALF_A_YEAR))
        if shown in (local, _ZERO) and (self.offset or shown > _ZERO) and not self._in_queue:
            # It was set right, or summer time began or ended. A queue would pass through these offsets by chance.
            self.offset, self._first, self._set_at = shown, None, fact.at
        elif not (_ZERO <= shown <= _EASTMOST or shown in (local, other_season)):
            self._first = None
        elif self._is_steady(fact, lead, _MOMENT if shown > self.offset or not shown else _WHILE):
            self.offset, self._first = shown, None

    def _is_steady(self, fact: Fact, lead: timedelta, long_enough: timedelta) -> bool:
        if self._first is None or abs(lead - self._first[0]) > _LIVE:
            self._first = lead, fact.received
        first_lead, since = self._first
        return _keeps_distance(lead - first_lead, fact.received - since, long_enough)


def _keeps_distance(gained: timedelta, elapsed: timedelta, long_enough: timedelta) -> bool:
    return elapsed >= long_enough and abs(gained) < min(elapsed / 2, _LIVE)


def _rounded(lead: timedelta) -> timedelta:
    """Return the offset of a time zone if one is near."""
    zone = round(lead / _ZONE_STEP) * _ZONE_STEP
    near = abs(lead - zone) <= _LIVE or abs(lead) < _NOTABLE
    return zone if near else timedelta(seconds=round(lead.total_seconds()))


class Aligned(NamedTuple):
    """`offset` is the largest notable one that was seen. The times are not `sure` if they rest on a guess."""

    facts: Sequence[Fact]
    offset: timedelta = _ZERO
    sure: bool = True


def align(facts: Sequence[Fact]) -> Aligned:
    """Apply what a session's later messages showed of the clock to its earlier ones. They are in order of arrival."""
    stop = next((fact for fact in facts if fact.kind is Kind.STOP), None)
    # What comes after the stop moves no time that may have been billed.
    until = (stop or facts[-1]).received
    telling = [fact for fact in facts if fact.received <= until]
    if not any(fact.clock_offset for fact in telling):
        lead = _steady_lead(telling, stop) if stop else _ZERO
        sure = not lead and not any(_is_guess(fact, fact) for fact in telling if fact.clock_guessed)
        return Aligned([fact.with_offset(_ZERO) if fact.clock_offset else fact for fact in facts], lead, sure)
    dated = [fact for fact in telling if _is_dated(fact)]
    telling = [fact for fact in dated if not (stop and _is_stray(fact, stop))]
    offsets = {stretch[0].received: _offset_of(stretch) for stretch in _stretches(telling)}
    aligned, current, largest, sure = [], _ZERO, _ZERO, len(telling) == len(dated)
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


def _steady_lead(facts: Sequence[Fact], stop: Fact) -> timedelta:
    """Return how far behind a whole session stayed. That is a slow clock or a slow queue, and we cannot tell which."""
    start, lead = facts[0], _lead(stop)
    if lead > -_NOTABLE or start.kind is not Kind.START or not _is_dated(stop):
        return _ZERO
    american = lead <= _AMERICAS + _LIVE and not _rounded(lead) % _HOUR
    steady = _keeps_distance(lead - _lead(start), stop.received - start.received, _MOMENT if american else _LONG)
    queued = steady and any(fact.offline or (_is_dated(fact) and _lead(fact) > lead + _LIVE) for fact in facts)
    return lead if steady and not queued else _ZERO


def _is_stray(fact: Fact, stop: Fact) -> bool:
    """A reading from the future says nothing of a queued session that its own clock had ended by then."""
    ahead = fact.at + fact.clock_offset - (stop.at + stop.clock_offset)
    return bool(fact.samples) and ahead > _LIVE and _lead(fact) > stop.clock_offset + _LIVE and not _is_live(stop)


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
    queued = queued or earlier.clock_guessed or earlier.clock_offset > _ZERO
    draining = queued and step > _ZERO and later.received - earlier.received <= _BURST
    return abs(step) >= _NOTABLE and not draining


def _offset_of(stretch: Sequence[Fact]) -> timedelta:
    """The message that was delayed least tells, unless that would put another in the future."""
    live = [fact.clock_offset for fact in stretch if _is_live(fact)]
    offset = max(live) if live else max((fact.clock_offset for fact in stretch), key=abs)
    return max([offset, *(fact.clock_offset for fact in stretch if _lead(fact) > offset + _LIVE)])


def _is_guess(fact: Fact, moved: Fact) -> bool:
    """A late message was moved by an unconfirmed offset or another's, or a queued one only as far as its arrival."""
    if fact.offline and fact.clock_offset >= _NOTABLE and fact.clock_offset % _ZONE_STEP:
        return True
    if fact.clock_guessed and (fact.kind is Kind.STOP or not _is_live(moved)):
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
