"""The geometry of charts, in percent of the plot, so that they fit any width while their text keeps its size."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo
from typing import NamedTuple

GRID_STEPS = 5
MAX_POINTS = 400

Sample = tuple[datetime, float]


class Tick(NamedTuple):
    at: float
    label: str


class Bar(NamedTuple):
    x: float
    width: float
    y: float
    height: float
    title: str


@dataclass(frozen=True, slots=True)
class Axis:
    """A vertical axis with round steps, which always holds zero."""

    low: float
    high: float
    step: float

    @classmethod
    def holding(cls, values: Sequence[float]) -> "Axis":
        least, most = min([0, *values]), max([0, *values])
        rough = (most - least if most - least > 1e-3 else GRID_STEPS) / GRID_STEPS
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(power * factor for factor in (1, 2, 2.5, 5, 10, 20) if power * factor >= rough)
        low = math.floor(least / step) * step
        return cls(low, max(math.ceil(most / step) * step, low + 2 * step), step)

    def y(self, value: float) -> float:
        return round(100 * (self.high - value) / (self.high - self.low), 2)

    @property
    def ticks(self) -> list[Tick]:
        values = (self.low + index * self.step for index in range(round((self.high - self.low) / self.step) + 1))
        return [Tick(self.y(value), _short(value)) for value in values]


@dataclass(frozen=True, slots=True)
class Bars:
    axis: Axis
    bars: list[Bar]
    labels: list[Tick]


@dataclass(frozen=True, slots=True)
class Curves:
    """A quantity over time, and beside it a percentage. The lines are SVG `points`, and `mark` is a time."""

    axis: Axis
    line: str
    area: str
    percent_line: str
    labels: list[Tick]
    mark: float | None


def bars(values: Sequence[tuple[str, float, str]]) -> Bars:
    """Lay out a bar for each label, value and the value in words."""
    axis = Axis.holding([value for _, value, _ in values])
    slot = 100 / max(len(values), 1)
    laid = [
        Bar(
            x=round(index * slot, 2),
            width=round(slot, 2),
            y=axis.y(max(value, 0)),
            height=round(abs(axis.y(value) - axis.y(0)), 2),
            title=f"{label}: {words}",
        )
        for index, (label, value, words) in enumerate(values)
    ]
    labelled = range(len(values) - 1, -1, -max(math.ceil(len(values) / 5), 1))
    return Bars(axis, laid, [Tick(round((index + 0.5) * slot, 2), values[index][0]) for index in labelled])


def curves(
    values: Sequence[Sample], percents: Sequence[Sample], zone: tzinfo, mark: datetime | None = None
) -> Curves | None:
    """Lay out two series over one stretch of time, or return None if they span none."""
    times = [at for at, _ in (*values, *percents)]
    if not times or (span := max(times) - (start := min(times))) <= timedelta(0):
        return None
    axis = Axis.holding([value for _, value in values])

    def points(samples: Sequence[Sample], scale: Axis) -> str:
        return " ".join(f"{100 * ((at - start) / span):.2f},{scale.y(value)}" for at, value in _thinned(samples))

    line = points(values, axis)
    floor = points([(max(values)[0], 0)], axis) + " " + points([(min(values)[0], 0)], axis) if values else ""
    shape = "%H:%M:%S" if span < timedelta(minutes=5) else "%H:%M" if span < timedelta(days=1) else "%d %b %H:%M"
    marks = (0, 50, 100) if span >= timedelta(days=1) else (0, 25, 50, 75, 100)
    labels = [Tick(each, (start + span * each / 100).astimezone(zone).strftime(shape)) for each in marks]
    marked = max(0, round(100 * ((mark - start) / span), 2)) if mark and mark < start + span else None
    return Curves(axis, line, f"{line} {floor}".strip(), points(percents, Axis(0, 100, 25)), labels, marked)


def _thinned(samples: Sequence[Sample]) -> list[Sample]:
    """Keep the ends, and each stretch's least and greatest, so that no peak is lost."""
    ordered = sorted(samples)
    if len(ordered) <= MAX_POINTS:
        return ordered
    size = math.ceil(len(ordered) / (MAX_POINTS // 2 - 1))
    kept = {ordered[0], ordered[-1]}
    for index in range(0, len(ordered), size):
        stretch = sorted(ordered[index : index + size], key=lambda sample: sample[1])
        kept |= {stretch[0], stretch[-1]}
    return sorted(kept)


def _short(value: float) -> str:
    for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= size:
            return f"{value / size:g}{suffix}"
    return f"{round(value, 6) + 0.0:g}"
