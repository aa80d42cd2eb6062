"""Keeps each location within its `max_amps`, by a charging profile for each session."""

from csms.commands.events import CallComing, CallEnded, Reported
from csms.core.events import SessionChanged
from csms.features.smart_charging import api, installed_profiles, profiles_api
from csms.features.smart_charging.balancer import Balancer
from csms.features.smart_charging.other_profiles import Guard
from csms.services import Services


async def install(services: Services) -> None:
    services.events.during(CallEnded, installed_profiles.learn_from_call)
    services.events.during(Reported, installed_profiles.learn_from_report)
    services.events.during(SessionChanged, installed_profiles.forget_ended)
    services.api.include_router(profiles_api.routes(services.db, services.stations))
    balancer = Balancer(services)
    await balancer.start()
    guard = Guard(services, balancer)
    services.events.during(CallComing, guard.check)
    services.events.during(CallEnded, guard.learn)
    services.api.include_router(api.routes(services, balancer))
