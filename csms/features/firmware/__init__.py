"""Firmware that stations download from us, and logs that they upload."""

from datetime import timedelta
from functools import partial

from fastapi import APIRouter, FastAPI

from chassis.database import Database
from chassis.web import allow_body
from csms.api import PREFIX
from csms.commands.models import GetLog, UpdateFirmware
from csms.commands.sender import Sender
from csms.console import Console
from csms.features.firmware import serving
from csms.features.firmware.api import routes
from csms.features.firmware.commands import UPLOADS, get_log, update_firmware
from csms.features.firmware.console import add_pages
from csms.features.firmware.store import MEGABYTE, Files
from csms.settings import Settings


def install(settings: Settings, db: Database, http: FastAPI, api: APIRouter, sender: Sender, console: Console) -> None:
    base_url, control = settings.http.base_url, settings.control
    lifetime = timedelta(hours=control.link_hours)
    sender.handle(UpdateFirmware, partial(update_firmware, base_url, lifetime))
    sender.handle(GetLog, partial(get_log, base_url, lifetime))

    api.include_router(routes(db))
    allow_body(http, f"{PREFIX}/firmware", control.max_firmware_mb * MEGABYTE, raw=True)
    http.include_router(serving.routes(Files(db), control))
    allow_body(http, f"{UPLOADS}/", control.max_log_mb * MEGABYTE, raw=True)
    add_pages(console)
