"""The figures of the whole network, and the console's first page, which shows them."""

from functools import partial

from fastapi import APIRouter

from chassis.database import Database
from csms.api.zones import Calendars
from csms.console import Console
from csms.core.events import SessionChanged
from csms.features.overview import totals
from csms.features.overview.api import routes
from csms.features.overview.console import add_pages
from csms.store.events import Events


def install(node: str, db: Database, events: Events, calendars: Calendars, api: APIRouter, console: Console) -> None:
    events.during(SessionChanged, partial(totals.count, node))
    api.include_router(routes(db, calendars))
    add_pages(console)
