"""Firmware that stations download from us, and logs that they upload."""

from datetime import timedelta
from functools import partial

from fastapi import APIRouter, FastAPI

from chassis.database import Database
from chassis.web import allow_body
from csms.api import PREFIX
from csms.commands.events.firmware import FirmwareAnswered, FirmwareReported, FirmwareRequested
from csms.commands.models import GetLog, UpdateFirmware
from csms.commands.sender import Sender
from csms.console import Console
from csms.core.events import StationReady
from csms.core.stations import Station
from csms.features.firmware import serving, updates
from csms.features.firmware.api import routes
from csms.features.firmware.commands import UPLOADS, get_log, update_firmware
from csms.features.firmware.console import add_pages
from csms.features.firmware.store import MEGABYTE, Files
from csms.features.firmware.updates_api import update_routes
from csms.features.metrics import Metrics
from csms.settings import Settings
from csms.store.events import Events


def install(
    settings: Settings,
    db: Database,
    events: Events,
    http: FastAPI,
    api: APIRouter,
    sender: Sender,
    metrics: Metrics,
    console: Console,
) -> None:
    base_url, control = settings.http.base_url, settings.control
    lifetime = timedelta(hours=control.link_hours)
    sender.handle(UpdateFirmware, partial(update_firmware, base_url, lifetime))
    sender.handle(GetLog, partial(get_log, base_url, lifetime))

    store_boot = db.batched(updates.booted)

    async def booted(station: Station) -> None:
        await store_boot(station)

    events.during(FirmwareRequested, updates.requested)
    events.during(FirmwareAnswered, updates.answered)
    events.during(FirmwareReported, updates.reported)
    events.after(StationReady, lambda event: booted(event.station) if event.booted else None)
    metrics.add(partial(updates.update_metrics, db))

    api.include_router(routes(db))
    api.include_router(update_routes(db))
    allow_body(http, f"{PREFIX}/firmware", control.max_firmware_mb * MEGABYTE, raw=True)
    http.include_router(serving.routes(Files(db), control))
    allow_body(http, f"{UPLOADS}/", control.max_log_mb * MEGABYTE, raw=True)
    add_pages(console)
