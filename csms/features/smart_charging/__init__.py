"""Keeps each location within its `max_amps`, by a charging profile for each session."""

from csms.commands.events import CallComing, CallEnded
from csms.features.smart_charging import api
from csms.features.smart_charging.balancer import Balancer
from csms.features.smart_charging.other_profiles import Guard
from csms.services import Services


async def install(services: Services) -> None:
    balancer = Balancer(services)
    await balancer.start()
    guard = Guard(services, balancer)
    services.events.during(CallComing, guard.check)
    services.events.during(CallEnded, guard.learn)
    services.api.include_router(api.routes(services, balancer))
