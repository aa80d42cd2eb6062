"""Repricing any party's CDR by the tariffs embedded in it."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from typing import Any
from zoneinfo import ZoneInfo

from chassis.money import rounded
from csms.core.pricing.bill import Bill, Kind, Line, Period
from csms.core.pricing.fields import MAX_NUMBER, Field
from csms.core.pricing.parsing import read_currency, read_tariff
from csms.core.pricing.tariff import Phase, Span, Tariff
from csms.core.pricing.totals import Totals
from csms.core.pricing.units import HOUR, ZERO, from_seconds, to_seconds

MAX_PERIODS = 50_000
MAX_TARIFFS = 64

_TIMES = ("TIME", "PARKING_TIME", "RESERVATION_TIME")
_SUMMED = ("ENERGY", *_TIMES)
_DIMENSIONS = (
    *_SUMMED,
    *("MIN_POWER", "MAX_POWER", "POWER", "MIN_CURRENT", "MAX_CURRENT", "CURRENT"),
    # These set no price. FLAT is left over from OCPI 2.1.1.
    *("ENERGY_IMPORT", "ENERGY_EXPORT", "STATE_OF_CHARGE", "FLAT"),
)


def price_cdr(document: Mapping[str, Any], zone: ZoneInfo | None) -> Bill:
    """Price a CDR, bare or in an OCPI envelope, or raise TariffError. The totals that it states are not read.

    The zone may be None only if no tariff in use depends on local time.
    """
    cdr = _unwrapped(Field(document))
    entries = sorted(
        (
            (to_seconds(entry["start_date_time"].moment()), entry)
            for entry in cdr["charging_periods"].items(MAX_PERIODS)
        ),
        key=lambda pair: pair[0],
    )
    start, end = cdr["start_date_time"].moment(), cdr.either("end_date_time", "stop_date_time").moment()
    if end < start:
        raise cdr["end_date_time"].error("is before start_date_time")
    tariffs = _tariffs(cdr, [entry for _, entry in entries], start)
    used = [tariff for tariff in tariffs if tariff]
    currency = read_currency(cdr["currency"]) if cdr["currency"] else used[0].currency
    for each in used:
        if each.currency != currency:
            raise cdr["tariffs"].error(f"has a tariff in {each.currency}, but the CDR is in {currency}")
        if zone is None and each.uses_local_time:
            raise cdr["tariffs"].error("has prices that depend on local time: give the location's time zone")
    credit = bool(cdr["credit"]) and _is_true(cdr["credit"])
    ends = [*(at for at, _ in entries[1:]), to_seconds(end)]
    periods = [
        period
        for (at, entry), until, tariff in zip(entries, ends, tariffs, strict=True)
        for period in _periods(entry["dimensions"], tariff, at, until)
    ]
    if all(period.phase is Phase.RESERVATION for period in periods):
        periods = [period._replace(phase=Phase.EXPIRED_RESERVATION) for period in periods]

    totals = Totals(zone or ZoneInfo("UTC"))
    # A session's duration counts from the end of its reservation.
    origins = {periods[0].phase: min(to_seconds(start), periods[0].start)}
    for period in periods:
        totals.add(period, origins.setdefault(period.phase, period.start))
    lines = totals.lines()
    if credit:
        # OCPI negates only the total of a credit CDR.
        excl, incl = (sum((getattr(line, name) for line in lines), Fraction()) for name in ("excl_vat", "incl_vat"))
        lines.append(Line(Kind.CREDIT, -2 * excl, -2 * incl))
    return Bill(currency, start, from_seconds(ends[-1]), tuple(periods), tuple(lines))


def _unwrapped(field: Field) -> Field:
    if isinstance(field.value, Mapping) and not field["charging_periods"] and field["data"]:
        field = field["data"]
    if isinstance(field.value, list):
        if len(field.value) != 1:
            raise field.error(f"is a list of {len(field.value)} entries: give one CDR")
        return field.items(1)[0]
    return field


def _is_true(field: Field) -> bool:
    if isinstance(field.value, bool):
        return field.value
    return field.choice(("TRUE", "FALSE")) == "TRUE"


def _tariffs(cdr: Field, periods: list[Field], start: datetime) -> list[Tariff | None]:
    """Return each period's tariff. At least one has one."""
    if cdr["tariffs"].value in (None, []):
        raise cdr["tariffs"].error("is missing or empty: a CDR can only be priced by the tariffs embedded in it")
    embedded = [read_tariff(entry, strict=False) for entry in cdr["tariffs"].items(MAX_TARIFFS)]
    embedded.sort(key=lambda tariff: not tariff.valid_at(start))
    names = [period["tariff_id"] for period in periods]
    if all(name.value in (None, "") for name in names):
        # To the letter such a CDR is free, but a party that embeds a tariff means it to apply.
        if len(embedded) > 1 and embedded[0].valid_at(start) == embedded[1].valid_at(start):
            raise names[0].error("is missing, and the CDR has several tariffs: name the one that applies")
        return [embedded[0]] * len(periods)
    by_id = {(tariff.id or "").casefold(): tariff for tariff in reversed(embedded)}
    found: list[Tariff | None] = []
    for period, name in zip(periods, names, strict=True):
        if name.value in (None, ""):
            # It is free, so make sure that its tariff is not there under a misspelt key.
            period.only(dict.fromkeys(("start_date_time", "dimensions", "tariff_id")))
            found.append(None)
        elif tariff := by_id.get(name.identifier().casefold()):
            found.append(tariff)
        else:
            raise name.expected("the id of one of the CDR's tariffs")
    return found


def _periods(dimensions: Field, tariff: Tariff | None, start: int, end: int) -> Iterator[Period]:
    """Read a ChargingPeriod: as two periods if it holds both a reservation and a part of the session."""
    volumes: dict[str, Decimal] = {}
    for entry in dimensions.items(32):
        name = entry["type"].choice(_DIMENSIONS)
        volume = entry["volume"].number(0 if name in _TIMES else -MAX_NUMBER)
        volumes[name] = volume + volumes.get(name, ZERO) if name in _SUMMED else volume
    time, parking, reserved = (_seconds(volumes[name], end - start) if name in volumes else None for name in _TIMES)
    kwh = rounded(volumes.get("ENERGY", ZERO))
    if reserved or (reserved == 0 and volumes.keys().isdisjoint(("ENERGY", "TIME", "PARKING_TIME"))):
        yield Period(tariff, Phase.RESERVATION, start, time=reserved)
        if not (kwh or time or parking):
            return
        start = min(start + reserved, max(start, end))
    power = _span(volumes, "POWER")
    if power is None and tariff and tariff.thresholds["power"] and (seconds := time or end - start) > 0:
        power = Span(*[rounded(kwh * HOUR / seconds)] * 2)
    yield Period(tariff, Phase.SESSION, start, kwh, time, parking, power, _span(volumes, "CURRENT"))


def _seconds(volume: Decimal, between_timestamps: int) -> int:
    """Turn hours into whole seconds: 0.1667 h is 600.12 s, and would otherwise cost another step."""
    places = -int(volume.normalize().as_tuple().exponent)
    # Fewer than four decimals cannot hold the seconds. The timestamps do, if they tell the same story.
    if places in (2, 3) and rounded(Fraction(between_timestamps, HOUR), places) == volume:
        return between_timestamps
    return int(rounded(volume * HOUR, 0))


def _span(volumes: dict[str, Decimal], name: str) -> Span | None:
    known = [volumes[key] for key in (f"MIN_{name}", name, f"MAX_{name}") if key in volumes]
    return Span(known[0], known[-1]) if known else None
