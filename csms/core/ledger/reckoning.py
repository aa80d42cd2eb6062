"""What a session's facts add up to. Their order and repetition do not matter, except that the first stop is final."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from csms.core.ledger.energy import Energy, Physics, Reading, measure
from csms.core.ledger.facts import Edge, Fact, Kind, Sample, trusted
from csms.core.ledger.session import Flag
from csms.core.pricing import State

LONGEST_SESSION = timedelta(days=60)
# A sample this close to the start or the stop is as good as a reading taken at it.
_NEAR = timedelta(seconds=10)

Clock = Callable[[datetime, datetime], datetime]


@dataclass(frozen=True, slots=True)
class Reckoning:
    """`samples` and `states` are in order, on our estimate of the true time. `last_at` is the stop, if there is one."""

    started_at: datetime
    last_at: datetime
    stop: Fact | None
    energy: Energy
    samples: Sequence[Sample]
    states: Sequence[tuple[datetime, State]]
    flags: frozenset[Flag]


def reckon(facts: Sequence[Fact], max_power_w: int | None = None) -> Reckoning:
    """Compute a session from its facts, of which there is at least one, in their order of arrival."""
    start = next((fact for fact in facts if fact.kind is Kind.START), None)
    stops = [fact for fact in facts if fact.kind is Kind.STOP]
    stop = stops[0] if stops else None
    facts = [fact for fact in facts if fact.kind is not Kind.STOP or fact is stop]
    facts.sort(key=lambda fact: (fact.kind is not Kind.START, fact.seq or 0))
    when = _clock(facts)

    samples = _samples(facts, when)
    started_at, last_at, clock_wrong = _span(facts, start, stop, samples, when)
    # On 1.6 a status is no transaction message, and may have overtaken the queue that holds the stop.
    states = [(when(fact.at, fact.received), fact.state) for fact in facts if fact.state]
    states = sorted((each for each in states if not stop or each[0] <= last_at), key=lambda each: each[0])

    physics = Physics(max_power_w, clock_wrong)
    first, last = _edges(start, stop, samples, (started_at, last_at), physics)
    if stop and not clock_wrong:
        samples = [sample for sample in samples if sample.at <= last_at + _NEAR or sample.edge or sample.signed]
    energy = measure(first, _readings(samples, started_at), last, physics)
    if stop and {Flag.END_READING_GUESSED, Flag.ENERGY_UNKNOWN}.intersection(energy.flags):
        # What came before the stop was taken before it, though a meter with a clock of its own may say otherwise.
        samples = _samples([fact for fact in facts if fact.received <= stop.received or fact.at <= stop.at], when)
        energy = measure(first, _readings(samples, started_at), last, physics)

    doubts = {
        Flag.START_MISSING: start is None,
        Flag.CLOCK_WRONG: clock_wrong,
        Flag.MESSAGES_MISSING: _has_gap(facts, start, stop),
        Flag.SECOND_STOP: len({(each.register, *(s.register for s in each.samples)) for each in stops}) > 1,
    }
    flags = frozenset((*energy.flags, *(flag for flag, holds in doubts.items() if holds)))
    return Reckoning(started_at, last_at, stop, energy, samples, states, flags)


def _samples(facts: Sequence[Fact], when: Clock) -> list[Sample]:
    samples = [sample._replace(at=when(sample.at, fact.received)) for fact in facts for sample in fact.samples]
    return sorted(samples, key=lambda sample: (sample.at, sample.register or 0))


def _readings(samples: Sequence[Sample], started_at: datetime) -> list[Reading]:
    """The first sample that is marked as the beginning comes first, even if it bears the time of the stop."""
    readings = [Reading(sample.at, sample.register) for sample in samples if sample.register is not None]
    begin = next((each.register for each in samples if each.edge is Edge.BEGIN and each.register), None)
    if begin is None or begin >= readings[0].register:
        return readings
    return [Reading(min(started_at, readings[0].at), begin), *readings]


def _clock(facts: Sequence[Fact]) -> Clock:
    """Return a function from a charger's time, and when we received it, to our estimate of the true time."""
    unset = [fact for fact in facts if not trusted(fact.at, fact.received)]
    times = [fact.at for fact in unset]
    if not unset or not timedelta() < max(times) - min(times) <= LONGEST_SESSION:
        return lambda at, received: at if trusted(at, received) else received
    # A clock that was never set still runs. The message that was delayed least tells how far off it is.
    offset = min(fact.received - fact.at for fact in unset)
    low, high = min(times) - LONGEST_SESSION, max(times) + _NEAR
    return lambda at, received: at if trusted(at, received) else at + offset if low <= at <= high else received


def _span(
    facts: Sequence[Fact], start: Fact | None, stop: Fact | None, samples: Sequence[Sample], when: Clock
) -> tuple[datetime, datetime, bool]:
    """Return when the session began, its stop or else its latest sample, and whether the clock spoilt either."""
    if start:
        began = when(start.at, start.received)
    else:
        began = min([*(when(fact.at, fact.received) for fact in facts), *(sample.at for sample in samples[:1])])
    wrong = any(fact and not trusted(fact.at, fact.received) for fact in (start, stop))
    if not stop:
        return began, min(max([began, *(sample.at for sample in samples[-1:])]), began + LONGEST_SESSION), wrong
    ended = when(stop.at, stop.received)
    if timedelta() <= ended - began <= LONGEST_SESSION:
        return began, ended, wrong
    if start and not trusted(stop.at, stop.received) and trusted(start.at, start.received):
        return began, max([began, *(each.at for each in samples if each.at - began <= LONGEST_SESSION)]), True
    return min([ended, *(each.at for each in samples if ended - each.at <= LONGEST_SESSION)]), ended, True


def _edges(
    start: Fact | None, stop: Fact | None, samples: Sequence[Sample], span: tuple[datetime, datetime], physics: Physics
) -> tuple[Reading | None, Reading | None]:
    """Return the readings that the charger gave for the start and for the end."""
    began, ended = span
    metered = [sample for sample in samples if sample.register is not None]

    def reading(at: datetime, *registers: int | None) -> Reading | None:
        return next((Reading(at, register) for register in registers if register is not None), None)

    def first(candidates: Sequence[Sample], edge: Edge, near: datetime | None) -> int | None:
        marked = next((sample.register for sample in candidates if sample.edge is edge), None)
        if marked is not None or near is None:
            return marked
        return next((sample.register for sample in candidates if abs(sample.at - near) <= _NEAR), None)

    stated_start, stated_end = start and start.register, stop and stop.register
    begin = first(metered, Edge.BEGIN, began if start and stated_start is None else None)
    finish = first(metered[::-1], Edge.END, ended if stated_end is None else None) if stop else None
    if start and begin is None and stated_start is None:
        # A reading that the start itself carries is its own, even if the meter was last read a while before.
        begin = next((sample.register for sample in start.samples[::-1] if sample.register is not None), None)
    # Firmware that has not read its meter yet states 0, so a 0 gives way to a sample marked as that edge.
    last = reading(ended, stated_end or None, finish, stated_end)
    opening = reading(began, stated_start or None, begin, stated_start)
    if stated_start == 0 and opening and last and not physics.allows(opening, last):
        opening = Reading(began, 0)
    return opening, last


def _has_gap(facts: Sequence[Fact], start: Fact | None, stop: Fact | None) -> bool:
    if not start or not stop or start.seq is None or stop.seq is None:
        return False
    between = {fact.seq for fact in facts if fact.seq is not None and start.seq <= fact.seq <= stop.seq}
    return len(between) < stop.seq - start.seq + 1
