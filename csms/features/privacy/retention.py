"""Deletes records for their age. Sessions and CDRs stay, as billing records."""

from collections.abc import AsyncIterator, Sequence
from datetime import datetime, timedelta
from functools import partial
from typing import Any

import structlog
from sqlalchemy import ColumnElement, Row, Table, literal, select, tuple_

from chassis.clock import now
from chassis.database import Database, Tx
from csms.core.ledger.session import Billing
from csms.features.audit.tables import audit
from csms.services import Services
from csms.settings.retention import RetentionSettings
from csms.store import tables
from csms.store.tables import facts, sessions

BATCH = 500
_SESSIONS_AT_ONCE = 20

log = structlog.get_logger()


def install(services: Services) -> None:
    services.jobs.every("retention", 86_400, partial(delete_old, services.db, services.settings.retention))


async def delete_old(db: Database, settings: RetentionSettings) -> None:
    rules = [
        (settings.traces_days, tables.traces.c.at),
        (settings.readings_days, tables.readings.c.at),
        (settings.decisions_days, tables.decisions.c.at),
        (settings.history_days, tables.connections.c.closed_at),
        (settings.history_days, tables.connector_history.c.at),
        (settings.history_days, tables.repairs.c.last_at),
        (settings.audit_days, audit.c.at),
    ]
    deleted = {at.table.name: await purge(db, at.table, at < _ago(days)) for days, at in rules if days}
    if settings.readings_days:
        deleted["sessions_readings"] = await _seal(db, _ago(settings.readings_days))
    if any(deleted.values()):
        log.info("deleted old records", **{name: count for name, count in deleted.items() if count})


async def purge(db: Database, table: Table, *conditions: ColumnElement[bool]) -> int:
    """Delete rows in small transactions. They are searched for outside those, so no charger waits for a scan."""
    count, key = 0, tuple_(*table.primary_key)
    async for rows in _keys(db, table, conditions, BATCH):
        doomed = table.delete().where(key.in_([tuple(row) for row in rows]), *conditions)
        # SQLite looks up no list of pairs in an index, so the first column is given apart.
        doomed = doomed.where(next(iter(table.primary_key)).in_({row[0] for row in rows}))
        count += await db.write(partial(Tx.execute, statement=doomed))
    return count


def _ago(days: int) -> datetime:
    return now() - timedelta(days=days)


async def _keys(
    db: Database, table: Table, conditions: Sequence[ColumnElement[bool]], size: int
) -> AsyncIterator[Sequence[Row[Any]]]:
    key = list(table.primary_key)
    query = rest = select(*key).where(*conditions).order_by(*key).limit(size)
    while rows := await db.all(rest):
        yield rows
        last = (literal(value, column.type) for value, column in zip(rows[-1], key, strict=True))
        rest = query.where(tuple_(*key) > tuple_(*last))


async def _seal(db: Database, limit: datetime) -> int:
    c = sessions.c
    # Written so that no index fits: walking the ids costs one pass, where an index would be sorted for every batch.
    settled = c.billing.not_in([each for each in Billing if each not in (Billing.BILLED, Billing.UNBILLED)])
    old = ~c.sealed, settled, c.updated_at < limit, c.heard_at < limit

    async def seal(tx: Tx, ids: list[int]) -> int:
        for station in sorted({row[0] for row in await tx.all(select(c.station_id).where(c.id.in_(ids)))}):
            await tx.lock(f"station:{station}")
        sealed = await tx.all(sessions.update().where(c.id.in_(ids), *old).values(sealed=True).returning(c.id))
        await tx.execute(facts.delete().where(facts.c.session_id.in_([row.id for row in sealed])))
        return len(sealed)

    batches = _keys(db, sessions, old, _SESSIONS_AT_ONCE)
    return sum([await db.write(partial(seal, ids=[row.id for row in rows])) async for rows in batches])
