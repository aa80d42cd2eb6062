"""Roaming through a hub, over OCPP 1.6-J."""

from functools import partial

from csms.core.events import CdrIssued
from csms.features.hub import balances, status
from csms.features.hub.billing import record_visit
from csms.features.hub.membership import Membership, join
from csms.services import Services


async def install(services: Services) -> Membership | None:
    """The books stay open without `[hub]`: a visitor's session may end, and a debt stand, after we have left."""
    services.events.during(CdrIssued, partial(record_visit, services))
    membership = await join(services, services.settings.hub) if services.settings.hub else None
    services.api.include_router(status.routes(services, membership))
    services.api.include_router(balances.routes(services))
    return membership
