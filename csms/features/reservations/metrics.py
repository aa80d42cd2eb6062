"""The reservations' metrics."""

from sqlalchemy import func, select

from chassis.database import Reader
from csms.features.metrics import Metric, gauge_by
from csms.features.reservations.tables import reservations


async def reservation_metrics(reader: Reader) -> list[Metric]:
    c = reservations.c
    unused = select(c.reason, func.count().label("n")).where(c.reason.is_not(None), c.ended_at.is_not(None))
    counts = {row.reason: row.n for row in await reader.all(unused.group_by(c.reason))}
    return [gauge_by("reason", "csms_reservations_unused", "Reservations that no session took up", counts)]
