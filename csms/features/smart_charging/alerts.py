"""The locations whose limit does not hold. Each rebalancing stores its finding, so listing them reads no station."""

from datetime import datetime, timedelta

from pydantic import Field
from sqlalchemy import func, select

from chassis.database import Reader, Tx
from chassis.web import Page, PageRequest
from csms.api.values import View
from csms.features.metrics import Metric, gauge
from csms.features.smart_charging.location_load import LocationLoad
from csms.features.smart_charging.tables import alerts
from csms.features.smart_charging.usage import Usage
from csms.store.tables import locations

# A reading can grow too old, or fall by too little to wake the balancer.
_LOOK_AGAIN = timedelta(seconds=30)

c = alerts.c
_LIMITED = (locations.c.id == c.location_id) & locations.c.max_amps.is_not(None)


class LoadAlert(View):
    """The figures are those of the location's load when it was last shared."""

    location_id: str
    name: str
    over_limit: bool
    limit_amps: int
    reserved_amps: int
    measured_amps: float
    refusing: int = Field(description="Online stations that do not take a limit, or do not keep to it")


async def store(tx: Tx, load: LocationLoad) -> datetime | None:
    """Store or remove the location's alert, and return when to look again if it may lapse with no event."""
    usage = Usage.of(load)
    if not (usage.over_limit or usage.refusing):
        await tx.execute(alerts.delete().where(c.location_id == load.location_id))
        return None
    figures = {column.name: getattr(usage, column.name) for column in c if not column.primary_key}
    await tx.upsert(alerts, {"location_id": load.location_id} | figures)
    return load.at + _LOOK_AGAIN if usage.draws_too_much else None


async def page(reader: Reader, paging: PageRequest, over_limit: bool | None) -> Page[LoadAlert]:
    query = select(alerts, locations.c.name).join(locations, _LIMITED)
    query = query if over_limit is None else query.where(c.over_limit == over_limit)
    return await paging.fetch(reader, query, c.location_id, item=LoadAlert.model_validate)


async def count_over_limit(reader: Reader) -> int:
    count: int = await reader.scalar(select(func.count()).join_from(alerts, locations, _LIMITED).where(c.over_limit))
    return count


async def load_metrics(reader: Reader) -> list[Metric]:
    return [gauge("csms_locations_over_limit", "Locations that may draw too much", await count_over_limit(reader))]
