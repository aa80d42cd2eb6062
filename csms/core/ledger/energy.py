"""How much energy a session took, from meter readings of which some may be wrong."""

from bisect import bisect_left
from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from csms.core.ledger.session import Flag

# Wide, since it only tells which readings are of one register. What is believed of them is in `capacity`.
SLACK_MWH = 50_000_000
# With no usable clock, any step may stand for a whole battery.
_SLACK_WITHOUT_CLOCK_MWH = 350_000_000
_UNKNOWN_POWER_W = 1_000_000
# No vehicle takes more, so a larger difference is no figure that the operator could approve.
_LARGEST_CHARGE_MWH = 1_000_000_000
_MOST_RUNS = 8
_SHORTEST_SPAN_SECONDS = 5
# Some meters round the reading at the stop down to a whole kWh.
ROUNDING_MWH = 1_000_000


class Reading(NamedTuple):
    at: datetime
    register: int


def in_wh(mwh: int) -> Decimal:
    return Decimal(mwh).scaleb(-3)


def mean_power_w(earlier: Reading, later: Reading) -> float | None:
    """Return the power of a station that sends only its register. None if the two are too close together to tell."""
    seconds = (later.at - earlier.at).total_seconds()
    return round((later.register - earlier.register) * 3.6 / seconds) if seconds >= _SHORTEST_SPAN_SECONDS else None


class EnergyBounds(NamedTuple):
    """Whether two readings can be of the same register."""

    max_power_w: int | None = None
    clock_wrong: bool = False

    def allows(self, earlier: Reading, later: Reading) -> bool:
        step = later.register - earlier.register
        slack = _SLACK_WITHOUT_CLOCK_MWH if self.clock_wrong else SLACK_MWH
        if step <= slack:
            return step >= 0
        return step <= slack + self.most_mwh(earlier, later)

    def most_mwh(self, earlier: Reading, later: Reading) -> float:
        return (self.max_power_w or _UNKNOWN_POWER_W) * (later.at - earlier.at).total_seconds() / 3.6


class Energy(NamedTuple):
    """`readings` are those that count, from the first to the last."""

    readings: Sequence[Reading]
    flags: tuple[Flag, ...] = ()

    @property
    def mwh(self) -> int:
        return self.readings[-1].register - self.readings[0].register if self.readings else 0


def measure(start: Reading | None, samples: Sequence[Reading], end: Reading | None, bounds: EnergyBounds) -> Energy:
    """Return the end less the start. Samples, in order of time, stand in for one that is missing or impossible."""
    from_start, others = _runs(start, samples, bounds)
    rose = len(from_start) > 1 and from_start[-1].register > from_start[0].register
    to_end = max((run for run in others if end and bounds.allows(run[-1], end)), key=len, default=None)

    if start and end and (bounds.allows(start, end) or (rose and bounds.allows(from_start[-1], end))):
        # A start of 0 followed by the lifetime register looks possible once the session has lasted long enough.
        leapt = to_end is not None and to_end[0].register > from_start[-1].register
        # Some chargers repeat the start's reading when they have lost the stop's.
        stuck = rose and end.register == start.register
        if not leapt and not stuck:
            more = any(_rise(run, start.at, bounds) > end.register - start.register for run in (from_start, *others))
            flags = (Flag.SAMPLES_DISAGREE,) if more else ()
            return Energy([start, *_course(start, samples, end, bounds), end], flags)
    if rose:
        return Energy(from_start, (Flag.END_READING_GUESSED,))
    if start and end and end.register > start.register and not any(run[0].at < end.at for run in others):
        # No sample says which of the two is wrong, and it may be the rating.
        believable = end.register - start.register <= _LARGEST_CHARGE_MWH
        return Energy([start, end]) if believable else Energy([], (Flag.ENERGY_UNKNOWN,))
    if to_end and end:
        return Energy([*to_end, end], (Flag.START_READING_GUESSED,))
    # A meter that has not been read yet gives the same value over and over, which must not outvote the start.
    longest = max(others, key=lambda run: (run[-1].register > run[0].register, len(run)), default=[])
    if longest and (not start or longest[-1].register > longest[0].register or (longest[0].register and longest[1:])):
        return Energy(longest, (Flag.START_READING_GUESSED, Flag.END_READING_GUESSED))
    if len(from_start) > 1 or (start and not end):
        return Energy(from_start, (Flag.END_READING_GUESSED,))
    return Energy([], (Flag.ENERGY_UNKNOWN,))


def _rise(run: Sequence[Reading], since: datetime, bounds: EnergyBounds) -> int:
    """Return how much energy a run surely shows: not its last step, which may be a spike, nor more than can flow."""
    run = [each for each in run if since <= each.at and each.register < run[-1].register]
    rise = run[-1].register - run[0].register if run else 0
    return rise - ROUNDING_MWH if rise and rise <= bounds.most_mwh(run[0], run[-1]) else 0


def _course(start: Reading, samples: Sequence[Reading], end: Reading, bounds: EnergyBounds) -> list[Reading]:
    """Return the samples that tell when the energy between a sound start and end flowed, and so when the car parked."""
    total = end.register - start.register
    between = [each for each in samples if start.register <= each.register <= end.register]
    if not any(each.register > start.register for each in between):
        # Some chargers count samples from 0 in each session, beside a start and a stop from the lifetime register.
        counted = [each for each in samples if each.register <= total and each.register != start.register]
        if counted and counted[-1].register > max(total / 2, counted[0].register):
            between = [Reading(each.at, start.register + each.register) for each in counted]
    course = _steadiest(start, between)
    # Samples that stood still, or are in kWh and called Wh, would put all the energy in the last moment.
    stalled = course and course[-1].register - start.register < total / 100
    return [] if stalled and total > 2 * bounds.most_mwh(course[-1], end) else course


def _steadiest(start: Reading, samples: Sequence[Reading]) -> list[Reading]:
    """Keep the series that rises most often and never falls, so that one stale value does not hide all after it."""
    levels: list[int] = []
    tails: list[int] = []
    before: dict[int, int] = {}
    for index, sample in enumerate(samples):
        length = bisect_left(levels, sample.register)
        if sample.register > start.register and levels[length : length + 1] != [sample.register]:
            before[index] = tails[length - 1] if length else -1
            levels[length : length + 1], tails[length : length + 1] = [sample.register], [index]
    rises, index = set(), tails[-1] if tails else -1
    while index >= 0:
        rises.add(index)
        index = before[index]
    kept: list[Reading] = []
    for index, sample in enumerate(samples):
        if index in rises or sample.register == (kept[-1] if kept else start).register:
            kept.append(sample)
    return kept


def _runs(
    start: Reading | None, samples: Sequence[Reading], bounds: EnergyBounds
) -> tuple[list[Reading], list[list[Reading]]]:
    """Sort the samples into runs that can each be true: the one that goes on from the start, and the others."""
    from_start = [start] if start else []
    others: list[list[Reading]] = []
    for sample in samples:
        fitting = [run for run in (from_start, *others) if run and bounds.allows(run[-1], sample)]
        if fitting:
            max(fitting, key=lambda run: run[-1].register).append(sample)
            continue
        if len(others) == _MOST_RUNS:
            others.remove(min(others, key=len))
        others.append([sample])
    return from_start, others
