"""What a session's facts add up to. Their order and repetition do not matter, except that the first stop is final."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from csms.core.ledger.after_stop import energy_after
from csms.core.ledger.capacity import Excess, excess_in_all, excess_in_step
from csms.core.ledger.clocks import align
from csms.core.ledger.energy import Energy, EnergyBounds, Reading, measure
from csms.core.ledger.facts import Fact, Kind, ReadingContext, Sample, trusted
from csms.core.ledger.session import Flag
from csms.core.pricing import State

LONGEST_SESSION = timedelta(days=60)
# The clocks of a meter and its charger may differ by this much.
_NEAR = timedelta(seconds=10)
# A sample stands for the reading at the start or the stop if it misses at most this, and a thousandth of the time.
_AT_THE_EDGE = timedelta(seconds=1)
# How far from it a sample may be that the charger itself ties to the start or the stop.
_POLLED = timedelta(minutes=1)

Clock = Callable[[datetime, datetime], datetime]


@dataclass(frozen=True, slots=True)
class MeterSummary:
    """`samples` and `states` are in order, on our estimate of the true time. `last_at` is the stop, if there is one."""

    started_at: datetime
    last_at: datetime
    stop: Fact | None
    energy: Energy
    samples: Sequence[Sample]
    states: Sequence[tuple[datetime, State]]
    flags: frozenset[Flag]
    seq: int | None
    heard: tuple[datetime, datetime]
    """When its first and its latest message arrived, by our clock."""
    stated: tuple[Reading, Reading] | None = None
    """The readings that the charger gave for the start and the end, if it gave both."""
    excess: Excess | None = None
    clock_offset: timedelta = timedelta()
    after_stop: Sequence[Sample] = ()
    """These count for nothing. If they show more energy, `rose_to` is the last of them that does."""
    rose_to: Reading | None = None
    rise_heard_at: datetime | None = None
    measured_at: datetime | None = None
    """When its latest reading arrived."""


def summarize(
    facts: Sequence[Fact], max_power_w: int | None = None, next_start: datetime | None = None
) -> MeterSummary:
    """Compute a session from its facts, of which there is at least one, in their order of arrival.

    `next_start` is that of the next session at its EVSE, whose samples may have come under this one's id.
    """
    aligned = align(facts)
    facts = [_on_one_clock(fact) for fact in aligned.facts]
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

    bounds = EnergyBounds(max_power_w, clock_wrong)
    first, last = _edges(start, stop, samples, states, (started_at, last_at), bounds)
    taken = samples
    if stop and not clock_wrong:
        samples = [sample for sample in samples if sample.at <= last_at + _NEAR or sample.edge or sample.signed]
    energy = measure(first, _readings(samples, started_at), last, bounds)
    if stop and {Flag.END_READING_GUESSED, Flag.ENERGY_UNKNOWN}.intersection(energy.flags):
        # What came before the stop was taken before it, though a meter with a clock of its own may say otherwise.
        samples = _samples([fact for fact in facts if fact.received <= stop.received or fact.at <= stop.at], when)
        energy = measure(first, _readings(samples, started_at), last, bounds)

    later = [each for each in taken if stop and each.at >= last_at and each not in stop.samples]
    later = [each for each in later if next_start is None or each.at < next_start]
    rose_to = energy_after(energy.readings[-1], later, bounds) if energy.readings else None
    stated = (first, last) if first and last else None
    # A clock that was never set still tells the duration.
    timed = not clock_wrong or bool(start and stop and timedelta() < stop.at - start.at == last_at - started_at)
    excess = _excess(energy, last_at - started_at, max_power_w, timed)

    seq = max((fact.seq for fact in facts if fact.seq is not None), default=None)
    doubts = {
        Flag.START_MISSING: start is None,
        Flag.ENERGY_IMPOSSIBLE: excess is not None,
        Flag.ENERGY_AFTER_STOP: rose_to is not None,
        Flag.CLOCK_WRONG: clock_wrong or not aligned.sure,
        Flag.CLOCK_CORRECTED: bool(aligned.offset) and aligned.sure and not clock_wrong,
        Flag.MESSAGES_MISSING: _has_gap(facts, start.seq if start else None, stop.seq if stop else seq),
        Flag.SECOND_STOP: len({(each.register, *(s.register for s in each.samples)) for each in stops}) > 1,
    }
    flags = frozenset((*energy.flags, *(flag for flag, holds in doubts.items() if holds)))
    counted = {each.at for each in samples} if later else set()
    after_stop = [each for each in later if each.at not in counted]
    return MeterSummary(
        started_at,
        last_at,
        stop,
        energy,
        samples,
        states,
        flags,
        seq,
        (min(fact.received for fact in facts), max(fact.received for fact in facts)),
        stated,
        excess,
        aligned.offset,
        after_stop,
        rose_to,
        rose_to and min(each.received for each in facts if rose_to.register in _registers(each.samples)),
        _measured_at(facts, when),
    )


def _measured_at(facts: Sequence[Fact], when: Clock) -> datetime | None:
    times = [(when(s.at, fact.received), fact.received) for fact in facts for s in fact.samples if s.shows_load]
    return max(times)[1] if times else None


def _excess(energy: Energy, span: timedelta, max_power_w: int | None, timed: bool) -> Excess | None:
    if readings := energy.readings:
        span = max(span, readings[-1].at - readings[0].at)
    in_all = excess_in_all(energy.mwh, span, max_power_w, timed)
    return in_all or (excess_in_step(readings, max_power_w) if timed else None)


def _on_one_clock(fact: Fact) -> Fact:
    """Set a message's samples by its own time where theirs cannot be right: a meter may have a clock of its own."""
    if not (fact.has_own_time and fact.samples and trusted(fact.at, fact.received)):
        return fact
    times = [sample.at for sample in fact.samples if trusted(sample.at, fact.received)]
    ahead = max(times, default=fact.at) - fact.at
    if ahead <= _NEAR:
        if len(times) == len(fact.samples):
            return fact
        ahead = timedelta()
    moved = (each._replace(at=each.at - ahead if trusted(each.at, fact.received) else fact.at) for each in fact.samples)
    return replace(fact, samples=tuple(moved))


def _samples(facts: Sequence[Fact], when: Clock) -> list[Sample]:
    samples = [sample._replace(at=when(sample.at, fact.received)) for fact in facts for sample in fact.samples]
    return sorted(samples, key=lambda sample: (sample.at, sample.register or 0))


def _readings(samples: Sequence[Sample], started_at: datetime) -> list[Reading]:
    """The first sample that is marked as the beginning comes first, even if it bears the time of the stop."""
    readings = [Reading(sample.at, sample.register) for sample in samples if sample.register is not None]
    begin = next((each.register for each in samples if each.edge is ReadingContext.BEGIN and each.register), None)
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
    start: Fact | None,
    stop: Fact | None,
    samples: Sequence[Sample],
    states: Sequence[tuple[datetime, State]],
    span: tuple[datetime, datetime],
    bounds: EnergyBounds,
) -> tuple[Reading | None, Reading | None]:
    """Return the readings that the charger gave for the start and for the end."""
    began, ended = span
    metered = [sample for sample in samples if sample.register is not None]
    first, final = _flow(states, began, ended)
    openings = _openings(start, metered, began, first)
    last = _choose(_endings(stop, metered, ended, final), ended) if stop else None
    opening = _choose(openings, began)
    if openings[:1] == [0] and opening and last and not bounds.allows(opening, last):
        opening = Reading(began, 0)
    return opening, last


def _flow(states: Sequence[tuple[datetime, State]], began: datetime, ended: datetime) -> tuple[datetime, datetime]:
    """Return the latest time of a sample that misses nothing of the start, and the earliest for the end."""
    slack = min(_AT_THE_EDGE, (ended - began) / 1000)
    charging = [index for index, (_, state) in enumerate(states) if state is State.CHARGING]
    first, final = began, ended
    if charging and charging[0] > 0 and states[0][0] <= began:
        first = min(states[charging[0]][0], began + _NEAR)
    if charging and charging[-1] + 1 < len(states):
        final = max(states[charging[-1] + 1][0], ended - _NEAR)
    return first + slack, final - slack


def _choose(registers: Sequence[int], at: datetime) -> Reading | None:
    """Firmware that has not read its meter yet states 0, so a 0 gives way to any other reading of that edge."""
    return Reading(at, next(filter(None, registers), 0)) if registers else None


def _openings(start: Fact | None, metered: Sequence[Sample], began: datetime, latest: datetime) -> list[int]:
    """Return what the charger gave as the reading at the start, in order of authority."""
    stated = [] if start is None or start.register is None else [start.register]
    marked = [sample for sample in metered if sample.edge is ReadingContext.BEGIN]
    # Some firmware marks every sample as the beginning. Those that came later then say nothing of it.
    if len({sample.register for sample in marked}) > 1:
        until = began + _POLLED if stated or len(set(_registers(marked)) - {0}) == 1 else latest
        marked = [sample for sample in marked if sample.at <= until]
    if stated or marked or not start:
        return stated + _registers(marked)
    # A reading that the start itself carries is its own, even if the meter was last read a while before.
    near = _registers(each for each in metered if began - _NEAR <= each.at <= latest)
    return (_registers(start.samples[::-1]) or near)[:1]


def _endings(stop: Fact, metered: Sequence[Sample], ended: datetime, earliest: datetime) -> list[int]:
    """Return what the charger gave as the reading at the end, in order of authority."""
    marked = _registers(sample for sample in metered if sample.edge is ReadingContext.END)
    if stop.register is not None:
        return [stop.register, *marked[-1:]]
    carried = [each for each in stop.samples if each.register is not None]
    # Some firmware marks every sample as the end. The last one is the end only if the stop itself carries it.
    if len(set(marked)) == 1 or any(each.edge is ReadingContext.END for each in carried):
        return marked[-1:]
    # A reading of the stop's own may be a little old. The last of a series, or one that we had, is only a sample.
    own = [each for each in carried if each.edge is None]
    if len({each.at for each in own}) == 1 and stop.at - own[0].at <= _POLLED:
        sent_before = sum(each.at == own[0].at for each in metered) > len(own)
        if not sent_before or own[0].at >= earliest:
            return [max(_registers(own))]
    return _registers(each for each in metered if earliest <= each.at <= ended + _NEAR)[-1:]


def _registers(samples: Iterable[Sample]) -> list[int]:
    return [sample.register for sample in samples if sample.register is not None]


def _has_gap(facts: Sequence[Fact], first: int | None, last: int | None) -> bool:
    if first is None or last is None:
        return False
    return len({fact.seq for fact in facts if fact.seq is not None and first <= fact.seq <= last}) < last - first + 1
