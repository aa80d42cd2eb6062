"""Keeps each location within its `max_amps`, by a charging profile for each session."""

from csms.control.events import CallComing, CallEnded
from csms.services import Services
from csms.sharing import api
from csms.sharing.balancer import Balancer
from csms.sharing.guard import Guard


async def install(services: Services) -> None:
    balancer = Balancer(services)
    await balancer.start()
    guard = Guard(services, balancer)
    services.events.during(CallComing, guard.check)
    services.events.during(CallEnded, guard.learn)
    services.api.include_router(api.routes(services, balancer))
