"""What was billed each month, per partner, account or location."""

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Annotated, Literal
from zoneinfo import ZoneInfo

from fastapi import Depends, Query
from pydantic import BaseModel, Field
from sqlalchemy import case, func, literal_column, select, tuple_

from chassis.database import Reader
from chassis.web import Page, PageRequest
from csms.api.values import Money, Number
from csms.api.zones import Zone
from csms.core.errors import InvalidError
from csms.store.tables import cdrs

_MONTH = r"^(19[7-9][0-9]|[2-8][0-9]{3})-(0[1-9]|1[0-2])$"


class Total(BaseModel):
    """The sum of a month's CDRs. A credit cancels the CDR that it names."""

    month: str = Field(examples=["2031-03"])
    of: str | None = Field(description="The partner, account or location; null for the CDRs that have none")
    currency: str
    sessions: int
    energy_wh: Number
    excl_vat: Money
    incl_vat: Money


@dataclass(frozen=True, slots=True)
class Grouping:
    by: str
    basis: str
    zone: ZoneInfo
    first: str
    last: str

    def start(self, month: str, later: int = 0) -> datetime:
        year, index = divmod(int(month[:4]) * 12 + int(month[5:]) - 1 + later, 12)
        return datetime(year, index + 1, 1, tzinfo=self.zone).astimezone(UTC)


async def _grouping(
    zone: Zone,
    by: Annotated[Literal["partner", "account", "location"], Query(description="What to add up by")] = "partner",
    basis: Annotated[
        Literal["started", "issued"],
        Query(description="A CDR counts in the month when its session started, or when it was issued"),
    ] = "started",
    first: Annotated[str, Query(pattern=_MONTH, description="The first month, like 2031-03")] = "1970-01",
    last: Annotated[str, Query(pattern=_MONTH, description="The last month")] = "8999-12",
) -> Grouping:
    return Grouping(by, basis, zone, first, last)


Groupings = Annotated[Grouping, Depends(_grouping)]


async def totals(reader: Reader, paging: PageRequest, grouping: Grouping) -> Page[Total]:
    """Oldest month first. Each month is a query of its own, since SQLite knows no time zones."""
    c = cdrs.c
    at = c[f"{grouping.basis}_at"]
    of = func.coalesce(c["location_id" if grouping.by == "location" else grouping.by], literal_column("''"))
    sums = select(
        of.label("of"),
        c.currency,
        func.sum(case((c.session_id.is_(None), 0), (c.credits.is_(None), 1), else_=-1)).label("sessions"),
        *(func.sum(c[name]).label(name) for name in ("energy_wh", "excl_vat", "incl_vat")),
    )
    sums = sums.group_by(of, c.currency).order_by(of, c.currency)
    after = paging.after(str, str, str)
    try:
        start = grouping.start(after[0] if after else grouping.first)
    except (ValueError, OverflowError):
        raise InvalidError("cursor: Pass the `next` of this list's previous page, unchanged.") from None
    end = grouping.start(grouping.last, later=1)
    found: list[Total] = []
    while len(found) <= paging.limit and (
        first := await reader.scalar(select(func.min(at)).where(at >= start, at < end))
    ):
        month = f"{first.astimezone(grouping.zone):%Y-%m}"
        start = grouping.start(month, later=1)
        query = sums.where(at >= first, at < start).limit(paging.limit + 1 - len(found))
        if after and after[0] == month:
            query = query.where(tuple_(of, c.currency) > after[1:])
        found += [Total(**{**row._mapping, "month": month, "of": row.of or None}) for row in await reader.all(query)]
    return paging.page(found, lambda total: (total.month, total.of or "", total.currency), lambda total: total)
