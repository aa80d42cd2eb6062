"""Charging profiles: those that each station holds, and load sharing, which keeps a location within its `max_amps`.

Load sharing uses no station jobs: it compares what stations have with what they should have, after every change.
"""

from contextlib import AsyncExitStack
from functools import partial

from fastapi import APIRouter

from chassis.database import Database
from chassis.jobs import Jobs
from chassis.service import Tasks
from csms.commands.remote_start import RemoteStarter
from csms.commands.request_forms import Aspects
from csms.commands.sender import Sender
from csms.commands.station_jobs import StationJobs
from csms.console import Console
from csms.features.metrics import Metrics
from csms.features.smart_charging import alerts, installed_profiles, profile_forms
from csms.features.smart_charging.api import load_routes, profile_routes
from csms.features.smart_charging.balancer import Balancer
from csms.features.smart_charging.console import add_pages
from csms.features.smart_charging.location_load import LoadReader
from csms.features.smart_charging.other_profiles import OtherProfiles
from csms.features.smart_charging.override_api import override_routes
from csms.features.smart_charging.rebalancing import Rebalancer
from csms.features.smart_charging.repeating_profiles import RepeatingProfiles
from csms.features.smart_charging.set_profile import SetProfileHandler
from csms.features.smart_charging.triggers import Triggers
from csms.gateway.links import Links
from csms.settings import Settings
from csms.store.events import Events
from csms.store.locations import Locations
from csms.store.sessions import Sessions
from csms.store.stations import Stations

SWEEP_SECONDS = 10


async def install(
    settings: Settings,
    node: str,
    db: Database,
    events: Events,
    jobs: Jobs,
    tasks: Tasks,
    resources: AsyncExitStack,
    locations: Locations,
    stations: Stations,
    sessions: Sessions,
    links: Links,
    sender: Sender,
    starter: RemoteStarter,
    aspects: Aspects,
    station_jobs: StationJobs,
    api: APIRouter,
    metrics: Metrics,
    console: Console,
) -> None:
    installed_profiles.subscribe(db, events)
    aspects.add(*profile_forms.ASPECTS)
    repeating = RepeatingProfiles(db, events, locations, stations, sender, station_jobs)
    starter.profile_forms = SetProfileHandler(settings.sharing, sessions, sender, repeating).for_start
    api.include_router(profile_routes(db, stations))

    loads = LoadReader(settings.sharing, locations, stations, sessions)
    balancer = Balancer(db, events, tasks, sender, Rebalancer(loads, links, node), settings.ocpp.call_timeout)
    await balancer.start()
    resources.callback(balancer.stop)
    triggers = Triggers(events, links, balancer)
    OtherProfiles(events, locations, stations, sessions, balancer)
    jobs.every("share overdue loads", SWEEP_SECONDS, balancer.wake_overdue)
    tasks.spawn(triggers.forget_ended_sessions(), name="readings of ended sessions")
    api.include_router(load_routes(db, locations, loads))
    api.include_router(override_routes(db, locations, loads, balancer))
    metrics.add(partial(alerts.load_metrics, db))
    add_pages(console)
