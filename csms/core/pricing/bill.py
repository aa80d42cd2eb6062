"""The result of pricing: charging periods, a line for each price, and totals."""

from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from chassis.money import rounded
from csms.core.pricing.tariff import Component, Dimension, Moment, Phase, Span, Tariff
from csms.core.pricing.units import ZERO, from_seconds, hours, plain, timestamp


@dataclass(frozen=True, slots=True)
class Price:
    """An amount to four decimals. Where no VAT applies, the two are equal."""

    excl_vat: Decimal
    incl_vat: Decimal

    def to_json(self) -> dict[str, str]:
        """Return OCPI's Price."""
        return {"excl_vat": plain(self.excl_vat), "incl_vat": plain(self.incl_vat)}


class Period(NamedTuple):
    """An interval under one set of prices. `start` is in seconds since 1970, and the times are in seconds.

    In a reservation, `time` is the time reserved. None means that the period has no such dimension.
    """

    tariff: Tariff | None
    phase: Phase
    start: int
    kwh: Decimal = ZERO
    time: int | None = None
    parking_time: int | None = None
    power: Span | None = None
    current: Span | None = None

    def prices(self, zone: ZoneInfo, origin: int, kwh_before: Decimal) -> dict[Dimension, Component]:
        """Return the prices that hold at its start, in a phase that began at `origin`."""
        if self.tariff is None:
            return {}
        local = from_seconds(self.start).astimezone(zone)
        return self.tariff.prices(self.phase, Moment(local, kwh_before, self.start - origin, self.power, self.current))

    def to_json(self) -> dict[str, Any]:
        """Return OCPI's ChargingPeriod."""
        volumes = {"ENERGY": self.kwh} if self.phase is Phase.SESSION and (self.kwh or not self.parking_time) else {}
        if self.time is not None:
            volumes["TIME" if self.phase is Phase.SESSION else "RESERVATION_TIME"] = hours(self.time)
        if self.parking_time is not None:
            volumes["PARKING_TIME"] = hours(self.parking_time)
        for name, span in (("POWER", self.power), ("CURRENT", self.current)):
            if span:
                volumes[f"MIN_{name}"], volumes[f"MAX_{name}"] = span
        return {
            "start_date_time": timestamp(from_seconds(self.start)),
            "dimensions": [{"type": name, "volume": plain(rounded(volume))} for name, volume in volumes.items()],
            **({"tariff_id": self.tariff.id} if self.tariff and self.tariff.id else {}),
        }


class Kind(StrEnum):
    """What a line is for. The last three adjust the sum of the others."""

    RESERVATION_FLAT = "RESERVATION_FLAT"
    RESERVATION_TIME = "RESERVATION_TIME"
    FLAT = "FLAT"
    ENERGY = "ENERGY"
    TIME = "TIME"
    PARKING_TIME = "PARKING_TIME"
    MIN_PRICE = "MIN_PRICE"
    MAX_PRICE = "MAX_PRICE"
    CREDIT = "CREDIT"


_UNITS = {Dimension.FLAT: "each", Dimension.ENERGY: "kWh", Dimension.TIME: "h", Dimension.PARKING_TIME: "h"}


@dataclass(frozen=True, slots=True)
class Line:
    """All that was billed at one price, or an adjustment. Amounts are exact; `billed` is `volume` after the step."""

    kind: Kind
    excl_vat: Fraction
    incl_vat: Fraction
    component: Component | None = None
    volume: Fraction = field(default_factory=Fraction)
    billed: Fraction = field(default_factory=Fraction)

    def to_json(self) -> dict[str, Any]:
        """Return the line, rounded for showing."""
        shown: dict[str, Any] = {"type": self.kind.value}
        if self.component:
            shown |= {
                "volume": plain(rounded(self.volume)),
                "billed_volume": plain(rounded(self.billed)),
                "unit": _UNITS[self.component.dimension],
                **{key: value for key, value in self.component.to_json().items() if key != "type"},
            }
        return shown | add_up([self]).to_json()


def add_up(lines: list[Line] | tuple[Line, ...]) -> Price:
    """Sum exactly, and round once."""
    return Price(
        rounded(sum((line.excl_vat for line in lines), Fraction())),
        rounded(sum((line.incl_vat for line in lines), Fraction())),
    )


_SUBTOTALS = {
    "total_fixed_cost": (Kind.FLAT,),
    "total_energy_cost": (Kind.ENERGY,),
    "total_time_cost": (Kind.TIME,),
    "total_parking_cost": (Kind.PARKING_TIME,),
    "total_reservation_cost": (Kind.RESERVATION_FLAT, Kind.RESERVATION_TIME),
}


@dataclass(frozen=True, slots=True)
class Bill:
    """The price of a session or a CDR. With a reservation, `start` is the reservation's."""

    currency: str
    start: datetime
    end: datetime
    periods: tuple[Period, ...]
    lines: tuple[Line, ...]
    limited_by: tuple[str, ...] = ()
    """The payer's limits that took something off it: "energy", "time" or "cost"."""
    beyond_limits: Decimal = ZERO
    """What they took off, with VAT."""

    @property
    def kwh(self) -> Decimal:
        """The energy that is billed, before any step."""
        return sum((period.kwh for period in self.periods), ZERO)

    @property
    def total(self) -> Price:
        """The sum of the lines."""
        return add_up(self.lines)

    def to_json(self) -> dict[str, Any]:
        """Return the priced fields of an OCPI CDR, plus `lines`, with amounts as decimal strings."""
        subtotals = {name: [line for line in self.lines if line.kind in kinds] for name, kinds in _SUBTOTALS.items()}
        limits = {"limited_by": list(self.limited_by), "beyond_limits": plain(self.beyond_limits)}
        return {
            "currency": self.currency,
            "start_date_time": timestamp(self.start),
            "end_date_time": timestamp(self.end),
            "total_cost": self.total.to_json(),
            "total_energy": plain(rounded(self.kwh)),
            "total_time": plain(hours(int((self.end - self.start).total_seconds()))),
            "total_parking_time": plain(hours(sum(period.parking_time or 0 for period in self.periods))),
            **{name: add_up(lines).to_json() for name, lines in subtotals.items() if lines},
            "lines": [line.to_json() for line in self.lines],
            "charging_periods": [period.to_json() for period in self.periods],
            **(limits if self.limited_by else {}),
        }
