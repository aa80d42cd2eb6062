"""Stations' settings: reading and changing them, what each is known to have, and templates of what we want."""

from functools import partial

from fastapi import APIRouter

from chassis.database import Database
from csms.commands.events.settings import SettingsChangeAnswered, SettingsRead
from csms.commands.models import GetInventory, GetSettings, SetSettings
from csms.commands.request_forms import Aspects
from csms.commands.sender import Sender
from csms.commands.station_jobs import StationJobs
from csms.console import Console
from csms.core.events import SessionChanged, StationChanged, StationReady, StationsConnected
from csms.features.configuration import inventory
from csms.features.configuration.api import settings_routes, template_routes
from csms.features.configuration.commands import get_inventory, get_settings, set_settings
from csms.features.configuration.console import add_pages
from csms.features.configuration.drift import check_metrics
from csms.features.configuration.drift_api import drift_routes
from csms.features.configuration.message_size import GET_SETTINGS, MESSAGE_BYTES, SET_SETTINGS
from csms.features.configuration.meter_readings import SET_UP_READINGS, MeterReadings
from csms.features.configuration.templates import APPLY, Templates
from csms.features.metrics import Metrics
from csms.store.events import Events
from csms.store.stations import Stations


def install(
    db: Database,
    events: Events,
    api: APIRouter,
    stations: Stations,
    sender: Sender,
    aspects: Aspects,
    station_jobs: StationJobs,
    metrics: Metrics,
    console: Console,
) -> None:
    sender.handle(GetSettings, get_settings)
    sender.handle(SetSettings, set_settings)
    sender.handle(GetInventory, get_inventory)
    aspects.add(GET_SETTINGS.items, SET_SETTINGS.items, MESSAGE_BYTES)

    store_reboot = db.batched(inventory.store_reboots)

    async def booted(station_id: str) -> None:
        await store_reboot(station_id)

    events.during(SettingsRead, inventory.store_read)
    events.during(SettingsChangeAnswered, inventory.store_changes)
    events.after(StationReady, lambda event: booted(event.station.id) if event.booted else None)

    templates = Templates(db, stations, sender, station_jobs)
    station_jobs.register(APPLY, templates.apply)
    events.during(StationsConnected, templates.stations_connected)
    events.during(StationChanged, templates.station_changed)

    readings = MeterReadings(db, stations, sender, station_jobs)
    station_jobs.register(SET_UP_READINGS, readings.set_up)
    events.after(StationReady, readings.station_ready)
    events.after(SessionChanged, readings.session_changed)

    api.include_router(settings_routes(db, stations))
    api.include_router(template_routes(db, stations, templates))
    api.include_router(drift_routes(db, stations, templates))
    metrics.add(partial(check_metrics, db))
    add_pages(console)
