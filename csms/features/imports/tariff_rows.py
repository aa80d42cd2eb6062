"""What a table of tariffs says, as OCPI's JSON. Each row is an element, so a tariff has a row for each time band."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from datetime import time, tzinfo
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal

from chassis.clock import timestamp
from chassis.money import rounded
from chassis.sheets.columns import plain
from chassis.sheets.dates import Dates, Order
from chassis.sheets.problems import Mistake, SheetError, quoted
from chassis.sheets.reading import Sheet
from csms.core.pricing.fields import MAX_PLACES
from csms.core.pricing.tariff import WEEKDAYS
from csms.features.imports import cells
from csms.features.imports.cells import words
from csms.features.imports.names import id_or_name, is_id, read_id
from csms.features.imports.price_columns import EXCL, INCL, LIMITS, PRICES, currencies, in_cents, price_meaning
from csms.features.imports.records import Entry

Prices = Literal["incl_vat", "excl_vat"]

_DAYS = {
    name[:length]: day
    for names in (
        "monday tuesday wednesday thursday friday saturday sunday",
        "montag dienstag mittwoch donnerstag freitag samstag sonntag",
        "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
    )
    for day, name in enumerate(names.split())
    for length in (2, 3, None)
} | {
    name[:length]: day
    for day, name in enumerate(words("lundi, mardi, mercredi, jeudi, vendredi, samedi, dimanche"))
    for length in (3, None)
}
_WEEKS = {"weekdays": "mo-fr", "weekend": "sa-su", "weekends": "sa-su", "all": "mo-su", "daily": "mo-su"}
_CLOCK = re.compile(r"(?i)(\d\d?)(?:[:.h](\d\d)(?::00)?)? ?(?:([ap])\.?m\.?|uhr|uur|h)?")
_AMOUNT = re.compile(r"([^\d.,+\-−]{0,5}?) ?([-+−]?[\d.,'’ ]*\d(?:[eE][-+]?\d+)?)(?:[.,]-)? ?(\D{0,30})")
_BOUNDS = ("start_time", "end_time", "min_kwh", "max_kwh", "min_power", "max_power")
# No kWh costs this much in these currencies, so the price is in cents.
_DEAR_KWH, _DEAR_CURRENCIES = 10, ("EUR", "GBP", "CHF", "USD")


@dataclass(frozen=True, slots=True)
class _Amount:
    value: Decimal
    currencies: set[str]


def tariff_entries(
    sheet: Sheet, *, order: Order | None, zone: tzinfo, prices: Prices | None, currency: str | None
) -> list[Entry]:
    """Return a document for each tariff, or for each of its versions if its rows differ in `valid_from`."""
    priced = [key for key in sheet.headings if key.removesuffix(INCL).removesuffix(EXCL) in (*PRICES, *LIMITS)]
    if not priced:
        raise SheetError("no column holds a price; add one like price_per_kwh_excl_vat")
    dated = (row.cells.get(name, "") for row in sheet.rows for name in ("valid_from", "valid_until"))
    dates = Dates(dated, order=order, zone=zone)
    readers: cells.Readers = {
        # Under a heading such as "Tariff" stand ids or names.
        "id": read_id if plain(sheet.headings.get("id", "")).endswith("id") else id_or_name,
        "name": cells.prose(255),
        "currency": _currency,
        "vat": _vat,
        **{key: _amount_reader(key, sheet.headings[key]) for key in priced},
        **dict.fromkeys(("start_time", "end_time"), _clock),
        "days": _days,
        **dict.fromkeys(("after_minutes", "until_minutes"), cells.whole(0, 10**6, "min")),
        **dict.fromkeys(("min_kwh", "max_kwh"), cells.decimal(0, 10_000, "kwh")),
        **dict.fromkeys(("min_power", "max_power"), cells.decimal(0, 5000, "kw")),
        "valid_from": lambda cell: timestamp(dates.start(cell)),
        "valid_until": lambda cell: timestamp(dates.end(cell)),
    }
    found: dict[tuple[str, str | None], list[Entry]] = defaultdict(list)
    spellings: dict[str, str] = {}

    def row(number: int, values: dict[str, Any]) -> Entry:
        if "id" in values and not is_id(values["id"]):
            values.setdefault("name", values.pop("id"))
        id = "" if "name" in values and "id" not in values else cells.pop_id(values)
        called = id or values["name"]
        if (first := spellings.setdefault(called.casefold(), called)) != called:
            raise ValueError(f"id differs only by letter case from {quoted(first)}; spell one tariff one way")
        return Entry(number, id, _document(values, prices))

    for entry in cells.read_rows(sheet, readers, row):
        found[entry.id or entry.fields["name"], entry.fields.get("start_date_time")].append(entry)
    if "vat" not in sheet.headings:
        sheet.notes.append("There is no column vat, so drivers pay these prices and their bills show no VAT.")
    entries = []
    for rows in found.values():
        try:
            entries.append(_joined(rows, currency))
        except ValueError as error:
            sheet.mistakes.append(Mistake(rows[0].number, str(error)))
    return entries


def _document(values: dict[str, Any], prices: Prices | None) -> dict[str, Any]:
    vat, components = values.get("vat"), []
    for name, (dimension, units) in PRICES.items():
        if (net := _without_vat(name, values, prices)) is not None:
            components.append({"type": dimension.value, "price": _decimal(net * units), "vat": vat})
    limits = {
        name: {"excl_vat": _decimal(net), "incl_vat": _decimal(net * (1 + Fraction(vat or 0) / 100))}
        for name in LIMITS
        if (net := _without_vat(name, values, prices)) is not None
    }
    if not components:
        raise ValueError("there is no price; write 0 for what is free")
    restrictions = {name: values.get(name) for name in _BOUNDS} | {"day_of_week": values.get("days")}
    restrictions |= {
        "min_duration": 60 * values.get("after_minutes", 0),
        "max_duration": 60 * values.get("until_minutes", 0),
    }
    restrictions = {name: value for name, value in restrictions.items() if value and value != "00:00"}
    signs = [value.currencies for value in values.values() if isinstance(value, _Amount)]
    return limits | {
        "name": values.get("name"),
        "currency": values.get("currency", set()).union(*signs),
        "elements": [{"price_components": components, "restrictions": restrictions or None}],
        "start_date_time": values.get("valid_from"),
        "end_date_time": values.get("valid_until"),
    }


def _without_vat(name: str, values: dict[str, Any], prices: Prices | None) -> Fraction | None:
    given = {suffix: values[name + suffix].value for suffix in ("", INCL, EXCL) if name + suffix in values}
    if not given:
        return None
    if (vat := values.get("vat")) is None and (prices or "" not in given or len(given) > 1):
        raise ValueError("vat is missing; give its percentage, or 0")
    if "" in given and vat and not prices:
        raise ValueError(f"{name} may be with or without VAT; say which with --prices incl_vat or excl_vat")
    rate = 1 + Fraction(vat or 0) / 100
    nets = {
        suffix: Fraction(value) / (rate if (suffix or f"_{prices}") == INCL else 1) for suffix, value in given.items()
    }
    # Either may have been rounded. The one with VAT is what drivers were told.
    slack = max(Fraction(10) ** min(-2, int(value.as_tuple().exponent)) for value in given.values())
    if max(nets.values()) - min(nets.values()) > slack:
        raise ValueError(f"{name} with VAT and without do not differ by {vat}%")
    return nets.get(INCL, next(iter(nets.values())))


def _decimal(value: Fraction) -> str:
    return f"{rounded(value, MAX_PLACES).normalize():f}"


def _joined(rows: list[Entry], currency: str | None) -> Entry:
    named = set().union(*(row.fields["currency"] for row in rows), [currency.upper()] if currency else [])
    if not named:
        raise ValueError("currency is missing; add that column, or give --currency")
    if len(named) > 1:
        raise ValueError(f"this tariff has prices in {' and '.join(sorted(named))}")
    # The first element that holds sets the price, so the one that always holds comes last.
    elements = sorted((row.fields["elements"][0] for row in rows), key=lambda element: not element["restrictions"])
    document = {"currency": named.pop(), "elements": list({repr(each): each for each in elements}.values())}
    for row in rows:
        for name, value in row.fields.items():
            if name not in ("currency", "elements") and value and document.setdefault(name, value) != value:
                raise ValueError(f"{name} differs between this tariff's rows")
    energy = [each["price"] for e in elements for each in e["price_components"] if each["type"] == "ENERGY"]
    if document["currency"] in _DEAR_CURRENCIES and any(Decimal(price) >= _DEAR_KWH for price in energy):
        raise ValueError("the price per kWh seems to be in cents; write ct after it, or in its heading")
    return Entry(rows[0].number, rows[0].id, document)


def _amount_reader(key: str, heading: str) -> Callable[[str], _Amount]:
    def read(cell: str) -> _Amount:
        if not (match := _AMOUNT.fullmatch(cell)):
            raise ValueError("is not a price, like 0.39")
        # A cell may repeat what its heading says, as in "0,39 €/kWh", and must not say anything else.
        around = f"{match[1]} {match[3]}"
        if price_meaning(f"{key} {around}") != key:
            raise ValueError(f"does not fit its column {quoted(heading)}; write only the amount")
        value = cells.number(match[2], "", lambda value: 0 <= value <= 10**6, "a price of 0 or more")
        cents = in_cents(around) or (in_cents(heading) and not currencies(around))
        return _Amount(value.scaleb(-2) if cents else value, currencies(f"{around} {heading}"))

    return read


def _currency(cell: str) -> set[str]:
    if not (named := currencies(cell)) and not re.fullmatch("[A-Za-z]{3}", cell):
        raise ValueError("is not a code like EUR")
    return named or {cell.upper()}


def _vat(cell: str) -> Decimal:
    percent = cells.decimal(0, 100, "%")(cell)
    if 0 < percent < 1 and "%" not in cell:
        raise ValueError(f"may be a fraction; write it in percent, like {percent.scaleb(2):f}")
    return percent


def _clock(cell: str) -> str:
    if not (match := _CLOCK.fullmatch(cell)) or (match[3] and not 1 <= int(match[1]) <= 12):
        raise ValueError("is not a time of day, like 08:30")
    hour, minute = int(match[1]), int(match[2] or 0)
    if match[3]:
        hour = hour % 12 + (12 if match[3].lower() == "p" else 0)
    try:
        return time(0 if (hour, minute) == (24, 0) else hour, minute).isoformat("minutes")
    except ValueError:
        raise ValueError("is not a time of day, like 08:30") from None


def _days(cell: str) -> list[str] | None:
    days: set[int] = set()
    for part in re.split(r"[,;/|+& ]+", re.sub(r" ?(?:[-–—]| to | bis | t/m ) ?", "-", cell.casefold())):
        ends = [_DAYS.get(plain(name)) for name in _WEEKS.get(part, part).split("-")]
        if len(ends) > 2 or ends[0] is None or ends[-1] is None:
            raise ValueError("is not a list of days, like Mon-Fri or Sat, Sun")
        days |= {(ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1)}
    return [WEEKDAYS[day] for day in sorted(days)] if len(days) < 7 else None
