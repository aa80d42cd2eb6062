"""Forgets what is old, and what belonged to a station that was removed."""

from datetime import UTC, datetime, timedelta
from functools import partial

from sqlalchemy import ColumnElement, Table, func, select

from chassis.clock import now
from chassis.database import Database, Tx
from csms.commands import tables
from csms.core.events import StationChanged
from csms.features.configuration.tables import settings as settings_table
from csms.features.firmware.store import Files
from csms.features.firmware.tables import files as files_table
from csms.features.local_list.tables import local_lists as local_lists_table
from csms.features.reports.tables import reports as reports_table
from csms.features.reservations.tables import reservations as reservations_table
from csms.features.smart_charging.tables import profiles as profiles_table
from csms.services import Services

MAX_REPORTS_OF_A_KIND = 5000
_BATCH = 2000
_LONGEST_COMMAND = timedelta(hours=1)


def install(services: Services) -> None:
    services.events.during(StationChanged, partial(forget_station, services))
    services.jobs.every("forget old commands and reports", 3600, partial(forget_old, services))


async def forget_old(services: Services) -> None:
    db, days = services.db, services.settings.retention.history_days
    before = now() - timedelta(days=days) if days else datetime.fromtimestamp(0, UTC)
    await _delete(db, tables.commands, tables.commands.c.at < before)
    await _give_up_on_commands(db)
    await _delete(db, reservations_table, reservations_table.c.ended_at < before)
    await _delete(db, reports_table, reports_table.c.at < before)
    c = reports_table.c
    crowded = select(c.station_id, c.kind).group_by(c.station_id, c.kind).having(func.count() > MAX_REPORTS_OF_A_KIND)
    for row in await db.all(crowded):
        alike = c.station_id == row.station_id, c.kind == row.kind
        newest = select(c.id).where(*alike).order_by(c.id.desc()).offset(MAX_REPORTS_OF_A_KIND).limit(1)
        if last := await db.scalar(newest):
            await _delete(db, reports_table, *alike, c.id <= last)
    await Files(db).forget_old(before)


async def forget_station(services: Services, tx: Tx, event: StationChanged) -> None:
    if event.after is not None:
        return
    for table in (
        tables.commands,
        reports_table,
        settings_table,
        profiles_table,
        local_lists_table,
        tables.errands,
    ):
        await tx.execute(table.delete().where(table.c.station_id == event.id))
    for row in await tx.all(select(files_table.c.id).where(files_table.c.station_id == event.id)):
        await Files(services.db).delete(tx, row.id)


async def _give_up_on_commands(db: Database) -> None:
    """One whose server stopped, or whose sender gave up, would otherwise seem to be under way for ever."""
    c = tables.commands.c
    if rows := await db.all(select(c.id).where(c.state == "sent", c.at < now() - _LONGEST_COMMAND).limit(_BATCH)):
        lost = tables.commands.update().where(c.id.in_([row.id for row in rows]), c.state == "sent")
        lost = lost.values(state="timeout", error="No answer was recorded.", ended_at=now())
        await db.write(lambda tx: tx.execute(lost))


async def _delete(db: Database, table: Table, *which: ColumnElement[bool]) -> None:
    """In batches, so that no charger's message waits long behind it."""
    some = table.delete().where(table.c.id.in_(select(table.c.id).where(*which).limit(_BATCH)))
    while await db.write(lambda tx: tx.execute(some)) == _BATCH:
        pass
