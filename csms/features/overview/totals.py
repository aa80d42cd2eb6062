"""Sessions, energy and revenue by day, kept up as sessions end, so that reading them never walks the history."""

from collections import defaultdict
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import NamedTuple
from zoneinfo import ZoneInfo

from pydantic import BaseModel, Field
from sqlalchemy import case, func, select

from chassis.database import Reader, Tx
from csms.core.events import SessionChanged
from csms.core.ledger.session import Billing, Session
from csms.features.overview.tables import session_totals as totals

_SUMS = ("sessions", "energy_wh", "excl_vat")


class Day(BaseModel):
    """The sessions that ended on a day."""

    day: date
    sessions: int = 0
    energy_wh: float = 0
    revenue: dict[str, Decimal] = Field(default_factory=dict, description="Billed, without VAT, by currency")


class _Share(NamedTuple):
    quarter: int
    currency: str
    energy_wh: Decimal
    excl_vat: Decimal


def _quarter(at: datetime) -> int:
    return int(at.timestamp() // 900)


def _share(session: Session | None) -> _Share | None:
    if session is None or session.ended_at is None:
        return None
    cost = session.cost if session.billing is Billing.BILLED else None
    currency, amount = (cost.currency, cost.excl_vat) if cost else ("", Decimal(0))
    return _Share(_quarter(session.ended_at), currency, session.energy_wh, amount)


async def count(node: str, tx: Tx, change: SessionChanged) -> None:
    """Take out what the session added before, and add what it comes to now."""
    before, after = _share(change.before), _share(change.session)
    if before == after:
        return
    insert = tx.insert(totals)
    add = insert.on_conflict_do_update(
        index_elements=totals.primary_key, set_={name: totals.c[name] + insert.excluded[name] for name in _SUMS}
    )
    for sign, share in ((-1, before), (1, after)):
        if share:
            sums = {"sessions": sign, "energy_wh": sign * share.energy_wh, "excl_vat": sign * share.excl_vat}
            await tx.execute(add, {"quarter": share.quarter, "currency": share.currency, "node": node, **sums})


async def by_day(reader: Reader, last: date, days: int, zone: ZoneInfo) -> list[Day]:
    """Return each of the days up to `last`, oldest first."""
    dates = [last + timedelta(days=offset) for offset in range(1 - days, 2)]
    first, *ends = (_quarter(datetime.combine(day, time.min, zone)) for day in dates)
    numbered = (
        select(case(*((totals.c.quarter < end, index) for index, end in enumerate(ends))).label("day"), totals)
        .where(totals.c.quarter >= first, totals.c.quarter < ends[-1])
        .subquery()
    )
    group = (numbered.c.day, numbered.c.currency)
    rows = defaultdict(list)
    for row in await reader.all(select(*group, *(func.sum(numbered.c[n]).label(n) for n in _SUMS)).group_by(*group)):
        rows[row.day].append(row)
    return [
        Day(
            day=day,
            sessions=sum(row.sessions for row in rows[index]),
            energy_wh=sum(row.energy_wh for row in rows[index]),
            revenue={row.currency: row.excl_vat for row in rows[index] if row.currency and row.sessions},
        )
        for index, day in enumerate(dates[:-1])
    ]
