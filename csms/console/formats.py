"""How the API's values read on a page."""

import json
import re
from collections.abc import Callable
from datetime import UTC, datetime, timedelta, tzinfo
from decimal import Decimal
from typing import Any

import jinja2
from jinja2.runtime import Context
from markupsafe import Markup

from chassis.clock import now
from chassis.money import currency_decimals, format_amount, rounded
from csms.console.site_zones import Thing

NOTHING = "–"

Moment = datetime | str
Number = Decimal | float | int | str

_TONES = {
    "good": "accepted active allowed available approved captured completed connected done granted healthy installed ok "
    "online paid uploaded used valid applied",
    "busy": "charging occupied preparing finishing reserved downloading installing uploading starting sent running",
    "warn": "pending review seen suspendedev suspendedevse waiting scheduled rebootrequired refunded queued drifted "
    "notsupported unsupported noanswer timeout skipped shared rotating suspended",
    "bad": "blocked concurrenttx down error expired failed failing faulted invalid refused rejected revoked "
    "unlockfailed notallowed",
}
_TONE_OF = {word: tone for tone, words in _TONES.items() for word in words.split()}
_WORDS = {"suspendedev": "Paused by car", "suspendedevse": "Paused by charger"}
_STAMP = re.compile(r"\b(\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d)?)(?:\.\d+)?(?:Z|\+00:00| UTC)\b")
_CAPITALS = re.compile(
    r"\b(evses?|ev|cdrs?|vid|mac|ocpp|ocpi|oprf|api|url|tls|vat|soc|qr|emsp|ca|ac|dc)\b", re.IGNORECASE
)


def instant(value: Moment) -> datetime:
    return datetime.fromisoformat(value) if isinstance(value, str) else value


def local(value: Moment, zone: tzinfo) -> datetime:
    try:
        return instant(value).astimezone(zone)
    except OverflowError:  # a charger's clock, in the year 1 or 9999
        return instant(value).replace(tzinfo=UTC)


def comes_twice(at: datetime) -> bool:
    """Tell whether the clocks show this local time twice, as they go back."""
    return (at.replace(fold=0).utcoffset() or timedelta()) > (at.replace(fold=1).utcoffset() or timedelta())


def zone_label(at: datetime, viewer: tzinfo) -> str:
    """Return the name of a local time's zone, such as CEST, unless the viewer's own clock says it all."""
    if at.utcoffset() == local(at, viewer).utcoffset() and not comes_twice(at):
        return ""
    name = at.tzname() or ""
    return name if name.isalpha() else f"UTC{name[:3]}:{name[3:]}".rstrip(":")


def _written(at: datetime, viewer: tzinfo, seconds: bool) -> str:
    today = now().astimezone(at.tzinfo).date()
    day = f"{at.day} {at:%b}" + ("" if at.year == today.year else f" {at.year}")
    if at.date() == today == now().astimezone(viewer).date():
        day = "Today"
    return f"{day} {at:{'%H:%M:%S' if seconds else '%H:%M'}} {zone_label(at, viewer)}".rstrip()


@jinja2.pass_context
def when(context: Context, value: Moment | None, seconds: bool = False, site: Thing | None = None) -> str:
    """Return a time, as short as is clear. It is in the zone of the row `site`, or else in the page's."""
    if not value:
        return NOTHING
    request = context["request"]
    at = local(value, request.zone_of(site))
    stamp, text = at.isoformat(" ", "seconds"), _written(at, request.zone, seconds)
    return Markup('<time datetime="{0}" title="{0}, {1}">{2}</time>').format(stamp, at.tzinfo, text)


@jinja2.pass_context
def typed_time(context: Context, value: Moment | None, site: Thing | None = None) -> str:
    """Return a time as the value of a field."""
    zone = context["request"].zone_of(site)
    return local(value, zone).replace(tzinfo=None).isoformat("T", "seconds") if value else ""


def without_stamps(text: str, zone: tzinfo, viewer: tzinfo) -> str:
    """Return a sentence of the API's, with its UTC stamps written as a page writes times."""

    def written(stamp: re.Match[str]) -> str:
        try:
            at = local(f"{stamp[1]}+00:00", zone)
        except ValueError:
            return stamp[0]
        return _written(at, viewer, seconds=bool(at.second)).replace("Today", "today")

    return _STAMP.sub(written, text)


@jinja2.pass_context
def local_times(context: Context, text: str | None, site: Thing | None = None) -> str:
    return without_stamps(text or "", context["request"].zone_of(site), context["request"].zone)


def duration(seconds: float | None) -> str:
    if seconds is None:
        return NOTHING
    minutes, rest = divmod(max(int(seconds), 0), 60)
    hours, days = minutes // 60, minutes // 1440
    if days:
        return f"{days} d {hours % 24} h"
    return f"{hours} h {minutes % 60:02} min" if hours else f"{minutes} min" if minutes else f"{rest} s"


def lasted(start: Moment | None, end: Moment | None = None) -> str:
    return duration(((instant(end) if end else now()) - instant(start)).total_seconds()) if start else NOTHING


def ago(value: Moment | None) -> str:
    if not value:
        return "never"
    return "just now" if (now() - instant(value)).total_seconds() < 60 else f"{lasted(value)} ago"


def figure(value: Number | None, places: int = 0, unit: str = "") -> str:
    if value is None:
        return NOTHING
    exact = Decimal(str(value))
    shown = rounded(exact, places) if abs(exact) < 10**20 else exact
    return f"{shown + 0:,f}\N{NO-BREAK SPACE}{unit}".rstrip()


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def kilo(value: Number | None, places: int = 1, unit: str = "") -> str:
    return NOTHING if value is None else figure(Decimal(str(value)) / 1000, places, unit)


def exact(value: Number | None, per: int = 1) -> str:
    """Return a number as the value of a field, with no trailing zeros."""
    return "" if value is None else format(round(Decimal(str(value)) / per, 10).normalize(), "f")


def money(value: Number | None, currency: str, places: int | None = None) -> str:
    return figure(value, currency_decimals(currency) if places is None else places, currency)


def amount(value: Number | None, currency: str) -> str:
    """Return a sum with its currency's decimals, for where the currency is named apart."""
    return figure(value, currency_decimals(currency))


def price(value: Number, currency: str) -> str:
    """Return a unit price or a step of a calculation, which may need more decimals than its currency has."""
    return format_amount(Decimal(str(value)), currency)


def _key(value: object) -> str:
    return re.sub(r"[\W_]", "", str(value)).lower()


def words(value: object) -> str:
    """Return a name from a protocol or the API, such as `web_payment` or `RebootRequired`, as words."""
    if value is None or value == "":
        return NOTHING
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])|[_-]", " ", str(value)).capitalize()
    return _WORDS.get(_key(value)) or _CAPITALS.sub(lambda word: word[0].upper(), spaced).replace("EMSP", "eMSP")


def tone(value: object) -> str:
    return _TONE_OF.get(_key(value), "idle")


def short(value: str | None) -> str:
    """Return the start of a hash or a UUID, which is enough to tell it from others."""
    return f"{value[:8]}…" if value and re.fullmatch(r"[0-9a-fA-F-]{32,}", value) else value or NOTHING


def as_json(value: Any, indent: int | None = None) -> str:
    return json.dumps(value, indent=indent, ensure_ascii=False, default=float)


def attributes(values: dict[str, object]) -> Markup:
    """Return HTML attributes. True gives one with no value, and False or None gives none."""
    given = ((name, value) for name, value in values.items() if value is not None and value is not False)
    return Markup().join(Markup(' {}="{}"').format(name, "" if value is True else value) for name, value in given)


def named(things: list[Any]) -> dict[str, str]:
    """Return the options of a select: each id, or each text, with what to show for it."""
    return {each: each for each in things if isinstance(each, str)} or {
        each["id"]: each.get("name") or each["id"] for each in things
    }


def past(value: Moment | None) -> bool:
    return value is not None and instant(value) <= now()


def kwh(wh: Number | None, places: int = 2) -> str:
    return kilo(wh, places, "kWh")


def kw(watts: Number | None) -> str:
    return kilo(watts, 1, "kW")


_TIMES = (when, typed_time, local_times, duration, lasted, ago, past)
_AMOUNTS = (figure, counted, kilo, kwh, kw, exact, money, amount, price)
_TEXTS = (words, tone, short, as_json, attributes, named)
FILTERS: dict[str, Callable[..., Any]] = {each.__name__: each for each in (*_TIMES, *_AMOUNTS, *_TEXTS)}
