"""What earlier starts were told by their settings, so that one start without it loses nothing."""

from typing import Any

import structlog
from sqlalchemy import Column, MetaData, Table, Text, select

from chassis.database import Database, Json, Tx
from chassis.ownership import declare
from chassis.settings import Section

log = structlog.get_logger()


def remembered_table(metadata: MetaData) -> Table:
    return Table(
        "remembered_settings",
        metadata,
        Column("name", Text, primary_key=True),
        Column("value", Json, nullable=False),
        info=declare(kept="One row for each period of retention that was set, and for each webhook"),
    )


async def retention_days(db: Database, table: Table, section: Section) -> dict[str, int]:
    """Return the periods of `[retention]`. One that is no longer set does not fall to a shorter default."""
    days: dict[str, int] = section.model_dump()

    async def remember(tx: Tx) -> dict[str, Any]:
        await tx.upsert(table, [{"name": f"retention.{n}", "value": days[n]} for n in sorted(section.model_fields_set)])
        return {row.name: row.value for row in await tx.all(select(table))}

    remembered = await db.write(remember)
    for name in days.keys() - section.model_fields_set:
        earlier = remembered.get(f"retention.{name}", days[name])
        # 0 is for ever.
        if earlier == 0 or earlier > days[name]:
            log.warning(f"retention.{name} is no longer set, and stays at {earlier}; set it to shorten it")
            days[name] = earlier
    return days
