"""When each station was last asked about a subject, so that it is not asked again whenever it connects."""

from typing import Any

from sqlalchemy import select

from chassis.clock import now
from chassis.database import Reader, Tx
from csms.core.stations import Station
from csms.features.configuration.tables import checks
from csms.store.tables import stations


async def last(reader: Reader, station_id: str, subject: str) -> Any:
    return await reader.one(select(checks).filter_by(station_id=station_id, subject=subject))


async def record(tx: Tx, station: Station, subject: str, *, succeeded: bool) -> bool:
    """Return False if the station has been removed meanwhile."""
    await tx.lock(f"station:{station.id}")
    if not await tx.scalar(select(stations.c.id).where(stations.c.id == station.id)):
        return False
    row = {"station_id": station.id, "subject": subject, "firmware": station.nameplate.firmware}
    await tx.upsert(checks, row | {"succeeded": succeeded, "at": now()})
    return True
