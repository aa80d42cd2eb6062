"""Turns a session's samples and states into the points that pricing takes."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import pairwise

from csms.core.ledger.meter_summary import MeterSummary
from csms.core.pricing import Point, State

# Above this mean power the car was charging, whatever state was reported last: a status can get lost.
_SURELY_CHARGING_W = 500


@dataclass(slots=True)
class _Moment:
    at: datetime
    mwh: float | None = None
    power_w: float | None = None
    amps: float | None = None
    state: State | None = None


def points(summary: MeterSummary, start: datetime, end: datetime, energy_wh: Decimal) -> list[Point]:
    """Return the points from `start` to `end`. If `energy_wh` is not what was measured, the curve is scaled to it."""
    moments = _moments(summary, start, end)
    _fill(moments)
    total = summary.energy.mwh
    scale = float(energy_wh) / total if total else 0
    curve = [
        Point(each.at, Decimal(f"{(each.mwh or 0) * scale:.3f}"), decimal(each.power_w), decimal(each.amps), each.state)
        for each in moments
    ]
    if not total and energy_wh:
        curve = [Point(start, Decimal(0))]
    last = curve[-1] if len(curve) > 1 else Point(end, energy_wh)
    return [*(curve[:-1] or curve), Point(end, energy_wh, last.power_w, last.current_a)]


def decimal(value: float | None) -> Decimal | None:
    return None if value is None else Decimal(f"{value:.3f}")


def _moments(summary: MeterSummary, start: datetime, end: datetime) -> list[_Moment]:
    found = {start: _Moment(start), end: _Moment(end)}
    # An operator who moves both ends the same way is setting a wrong clock, which the readings were taken by too.
    shift = sorted((start - summary.started_at, timedelta(), end - summary.last_at))[1]

    def at(time: datetime) -> _Moment:
        time = min(max(time + shift, start), end)
        return found.setdefault(time, _Moment(time))

    readings = summary.energy.readings
    for reading in readings:
        at(reading.at).mwh = reading.register - readings[0].register
    for sample in summary.samples:
        if sample.power_w is not None:
            at(sample.at).power_w = sample.power_w
        if sample.amps:
            at(sample.at).amps = sum(sample.amps)
    for time, state in summary.states:
        at(time).state = state
    found[end].mwh, found[start].mwh = summary.energy.mwh, 0
    return sorted(found.values(), key=lambda moment: moment.at)


def _fill(moments: Sequence[_Moment]) -> None:
    """Give every moment its state and its energy. Between two readings, energy flows while the car charges."""
    state, gap = None, []
    for moment in moments:
        state = moment.state = moment.state or state
        gap.append(moment)
        if moment.mwh is not None and len(gap) > 1:
            _spread(gap)
            gap = [moment]


def _spread(gap: Sequence[_Moment]) -> None:
    first, last = gap[0], gap[-1]
    level = first.mwh or 0
    energy = (last.mwh or 0) - level
    seconds = [(later.at - earlier.at).total_seconds() for earlier, later in pairwise(gap)]
    weights = [time * (each.state in (None, State.CHARGING)) for each, time in zip(gap, seconds, strict=False)]
    if not any(weights):
        weights = seconds
        if energy * 3.6 / sum(seconds) > _SURELY_CHARGING_W:
            for moment in gap[:-1]:
                moment.state = State.CHARGING
    share = energy / sum(weights)
    for moment, weight in zip(gap[1:-1], weights, strict=False):
        moment.mwh = level = level + weight * share
