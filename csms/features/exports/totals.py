"""What was billed each month, per partner, account or location, and what that sum does not tell."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo

from fastapi import Depends, Query
from pydantic import BaseModel, Field
from sqlalchemy import ColumnElement, Row, Select, Subquery, case, func, literal_column, or_, select, tuple_, union_all
from sqlalchemy.types import TypeEngine

from chassis.database import Reader
from chassis.web import Page, PageRequest, matching
from csms.api.values import Money, Number
from csms.api.zones import Calendar, Calendars, ChosenZone
from csms.core.errors import InvalidError
from csms.core.ledger.session import Billing
from csms.store.cdrs import UNDELIVERED
from csms.store.tables import cdrs, locations, sessions, terms

_MONTH = matching(r"^(19[7-9][0-9]|[2-8][0-9]{3})-(0[1-9]|1[0-2])$", "Write a month such as 2031-03")
_NONE: ColumnElement[str] = literal_column("''")

# Each source of rows has these columns. Its others are added up by their names.
_FILED_BY = ("location_id", "partner", "account", "currency", "started_at", "issued_at")


class Total(BaseModel):
    """The sum of a month's CDRs. A credit cancels the CDR that it names."""

    month: str = Field(examples=["2031-03"])
    of: str | None = Field(description="The partner, account or location; null for the CDRs that have none")
    currency: str | None = Field(description="Null in a row of sessions that wait for a tariff")
    sessions: int
    energy_wh: Number
    excl_vat: Money
    incl_vat: Money
    refunded: Money = Field(description="Paid back to visitors, with VAT. A refund that failed does not count")
    refunded_vat: Money
    rounding: Money = Field(description="What visitors owe beyond `incl_vat`, since a card is charged whole cents")
    net_excl_vat: Money
    net_incl_vat: Money = Field(description="`incl_vat` and `rounding`, less the refunds that no credit has taken off")
    shortfall: Money = Field(description="The part of `incl_vat` that could not be taken from visitors' cards")
    beyond_limits: Money = Field(description="Given away to visitors beyond a limit or the reserve, with VAT")
    undelivered_cdrs: int = Field(description="CDRs and credits that are in the sums, but that their partner lacks")
    undelivered_incl_vat: Money
    review_sessions: int = Field(description="Sessions that are left out, since they are in review and have no CDR")
    review_energy_wh: Number
    waiting_sessions: int = Field(description="Sessions that are left out until their station is set up for billing")
    waiting_energy_wh: Number
    time_zone: str = Field(description="Where the month begins. Several, with commas, if the row's sites differ")


@dataclass(frozen=True, slots=True)
class Grouping:
    by: str
    basis: str
    zone: ZoneInfo | None
    first: str
    last: str


async def _grouping(
    zone: ChosenZone,
    by: Annotated[Literal["partner", "account", "location"], Query(description="What to add up by")] = "partner",
    basis: Annotated[
        Literal["started", "issued"],
        Query(description="A CDR or a refund counts in the month when its session started, or when it was issued"),
    ] = "started",
    first: Annotated[str, Query(description="The first month, like 2031-03"), _MONTH] = "1970-01",
    last: Annotated[str, Query(description="The last month"), _MONTH] = "8999-12",
) -> Grouping:
    return Grouping(by, basis, zone, first, last)


Groupings = Annotated[Grouping, Depends(_grouping)]


class Totals:
    def __init__(self, reader: Reader, calendars: Calendars, payments: Sequence[Subquery]) -> None:
        self._reader, self._calendars, self._payments = reader, calendars, payments

    async def page(self, paging: PageRequest, grouping: Grouping) -> Page[Total]:
        """Oldest month first. Each month is a query of its own, since SQLite knows no time zones."""
        calendar, after = await self._calendars.choose(grouping.zone), paging.after(str, str, str)
        try:
            month = _number(after[0] if after else grouping.first)
            _start(month, calendar.usual)
        except (ValueError, OverflowError):
            raise InvalidError("cursor: Pass the `next` of this list's previous page, unchanged.") from None
        sources = [_billed(), await self._held(), *self._payments]
        found: list[Total] = []
        while len(found) <= paging.limit:
            month = await self._first_month(sources, grouping, calendar, month)
            if month > _number(grouping.last):
                break
            name, query = f"{month // 12:04}-{month % 12 + 1:02}", _sums(sources, grouping, calendar, month)
            if after and after[0] == name:
                query = query.where(tuple_(query.selected_columns.of, query.selected_columns.currency) > after[1:])
            rows = await self._reader.all(query.limit(paging.limit + 1 - len(found)))
            found += [_total(name, row, calendar) for row in rows]
            month += 1
        return paging.page(found, lambda total: (total.month, total.of or "", total.currency or ""), lambda it: it)

    async def _first_month(self, sources: list[Subquery], grouping: Grouping, calendar: Calendar, month: int) -> int:
        """Skip the months that have nothing in any zone."""
        start, beyond = min(_start(month, zone) for zone in calendar.zones), _number(grouping.last) + 1
        times = (source.c[f"{grouping.basis}_at"] for source in sources)
        firsts = [await self._reader.scalar(select(func.min(at)).where(at >= start)) for at in times]
        local = (first.astimezone(zone) for first in firsts if first for zone in calendar.zones)
        return max(month, min((each.year * 12 + each.month - 1 for each in local), default=beyond))

    async def _held(self) -> Subquery:
        """Such a session has no cost yet, so its currency is its tariff's. It counts by its start on either basis."""
        c, states = sessions.c, (Billing.REVIEW, Billing.WAITING)
        theirs = select(terms.c.id, terms.c.tariff).where(
            terms.c.id.in_(select(c.terms_id).where(c.billing.in_(states)))
        )
        ids = defaultdict(list)
        for row in await self._reader.all(theirs):
            ids[row.tariff["currency"] if row.tariff else ""].append(row.id)
        currency = case(*((c.terms_id.in_(each), code) for code, each in ids.items()), else_=_NONE) if ids else _NONE
        filed = c.location_id, c.partner, c.account, currency.label("currency"), c.started_at
        # One that has ended since the currencies were read is left for the next time.
        known = c.terms_id.is_(None) | c.terms_id.in_([id for each in ids.values() for id in each])
        unbilled, sums = (c.billing.in_(states), c.cdr_id.is_(None), known), {}
        for state in states:
            sums[f"{state}_sessions"] = case((c.billing == state, 1))
            sums[f"{state}_energy_wh"] = case((c.billing == state, c.energy_wh))
        return select(*filed, c.started_at.label("issued_at"), *_labelled(sums)).where(*unbilled).subquery()


def _billed() -> Subquery:
    c = cdrs.c
    sums = {
        "sessions": case((c.session_id.is_(None), 0), (c.credits.is_(None), 1), else_=-1),
        "undelivered_cdrs": case((UNDELIVERED, 1)),
        "undelivered_incl_vat": case((UNDELIVERED, c.incl_vat)),
    }
    return select(*(c[name] for name in _FILED_BY), c.energy_wh, c.excl_vat, c.incl_vat, *_labelled(sums)).subquery()


def _labelled(columns: Mapping[str, ColumnElement[Any]]) -> list[ColumnElement[Any]]:
    return [column.label(name) for name, column in columns.items()]


def _number(month: str) -> int:
    return int(month[:4]) * 12 + int(month[5:]) - 1


def _start(month: int, zone: ZoneInfo) -> datetime:
    return datetime(month // 12, month % 12 + 1, 1, tzinfo=zone).astimezone(UTC)


def _sums(sources: list[Subquery], grouping: Grouping, calendar: Calendar, month: int) -> Select[Any]:
    """Add up each source by itself, and then all of them together."""
    types: dict[str, TypeEngine[Any]] = {
        column.name: column.type for source in sources for column in source.c if column.name not in _FILED_BY
    }
    parts = []
    for source in sources:
        c = source.c
        of = func.coalesce(c["location_id" if grouping.by == "location" else grouping.by], _NONE)
        zone = locations.c.time_zone if calendar.sites else _NONE
        rows = select(source, of.label("of"), func.coalesce(zone, _NONE).label("zone"))
        if calendar.sites:
            rows = rows.outerjoin(locations, locations.c.id == c.location_id)
        c = rows.where(*_within(c[f"{grouping.basis}_at"], calendar, month)).subquery().c
        sums = {name: func.sum(c[name]) if name in c else literal_column("0", kind) for name, kind in types.items()}
        parts.append(select(c.of, c.currency, c.zone, *_labelled(sums)).group_by(c.of, c.currency, c.zone))
    c = union_all(*parts).subquery().c
    added = _labelled({name: func.sum(c[name]) for name in types})
    zones = func.aggregate_strings(c.zone, " ").label("zones")
    return select(c.of, c.currency, zones, *added).group_by(c.of, c.currency).order_by(c.of, c.currency)


def _within(at: ColumnElement[datetime], calendar: Calendar, month: int) -> list[ColumnElement[bool]]:
    """The first two conditions are for the index."""
    spans = {zone.key: (_start(month, zone), _start(month + 1, zone)) for zone in calendar.zones}
    widest = [at >= min(start for start, _ in spans.values()), at < max(end for _, end in spans.values())]
    if not calendar.sites:
        return widest
    zone = func.coalesce(locations.c.time_zone, calendar.usual.key)
    return [*widest, or_(*((zone == key) & (at >= start) & (at < end) for key, (start, end) in spans.items()))]


def _total(month: str, row: Row[Any], calendar: Calendar) -> Total:
    sums = {name: value or 0 for name, value in row._mapping.items()}
    zones = {zone or calendar.usual.key for zone in (row.zones or "").split(" ")}
    rounding = sums["cost"] - sums["exact_cost"]
    net = sums["incl_vat"] + rounding - sums["goodwill"]
    net_vat = sums["incl_vat"] - sums["excl_vat"] + sums["vat_rounding"] - sums["goodwill_vat"]
    return Total.model_validate(
        sums
        | {"month": month, "of": row.of or None, "currency": row.currency or None}
        | {"refunded": sums["amount"], "refunded_vat": sums["vat"], "time_zone": ", ".join(sorted(zones))}
        | {"rounding": rounding, "net_excl_vat": net - net_vat, "net_incl_vat": net}
    )
