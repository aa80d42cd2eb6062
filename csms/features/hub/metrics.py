"""The metrics of the connection to the hub."""

from csms.features.hub.connection import HubConnection
from csms.features.metrics import Metric, gauge


async def hub_metrics(hub: HubConnection) -> list[Metric]:
    return [gauge("csms_hub_up", "Whether the link to the hub is up", hub.connected)]
