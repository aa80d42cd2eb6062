"""The operator's console: pages that are made from the REST API. A feature's `console.py` adds its own to `Console`."""

from fastapi import APIRouter, FastAPI

from chassis.web import allow_body
from chassis.web.middleware import MAX_BODY_BYTES
from csms.api.zones import Calendars
from csms.console import assets, pages, proxy
from csms.console.pages.stations import station_page
from csms.console.request import UPLOAD, ConsoleRequest, SignedIn
from csms.console.routing import create_page_router
from csms.console.shell import BulkAction, Console, MenuEntry, Panel, SignIn, Tab, Values
from csms.core.stored_ids import StoredIds
from csms.core.tokens import TokenReader
from csms.settings import Settings
from csms.store.vehicles import Vehicles

__all__ = [
    "BulkAction",
    "Console",
    "ConsoleRequest",
    "MenuEntry",
    "Panel",
    "SignIn",
    "SignedIn",
    "Tab",
    "Values",
    "create_page_router",
    "install",
    "mount",
    "station_page",
]


async def install(
    settings: Settings, api: APIRouter, tokens: TokenReader, vehicles: Vehicles, ids: StoredIds, calendars: Calendars
) -> Console:
    console = Console(settings.operator, settings.ocpp, settings.http.base_url, api, calendars, await assets.load())
    console.routers.append(proxy.router)
    pages.add_pages(console, tokens, vehicles, ids)
    return console


def mount(http: FastAPI, console: Console) -> None:
    """Serve the console, once every feature has added to it."""
    http.state.console = console
    for router in console.routers:
        http.include_router(router, include_in_schema=False)
    # The route that gets the file applies its own limit.
    largest = max(size for size, _ in http.state.body_limits.values())
    allow_body(http, UPLOAD, largest + MAX_BODY_BYTES)
