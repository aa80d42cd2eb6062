"""What stations report outside booting, authorization and sessions."""

from functools import partial

from fastapi import APIRouter

from chassis.database import Database
from chassis.ratelimit import RateLimit
from csms.console import Console
from csms.features.reports.api import routes
from csms.features.reports.console import add_pages
from csms.features.reports.handlers import RULES, Reports
from csms.gateway.actions import Actions
from csms.settings import Settings
from csms.store.events import Events
from csms.store.stations import Stations


def install(
    settings: Settings,
    db: Database,
    events: Events,
    api: APIRouter,
    stations: Stations,
    actions: Actions,
    console: Console,
) -> None:
    reports = Reports(db, events, actions, RateLimit(settings.control.report_rate))
    for action, rule in RULES.items():
        actions.add(action, partial(reports.handle, action), pending=rule.pending, default=True)
    actions.data_transfers.append(reports.data_transfer)
    api.include_router(routes(db, stations))
    add_pages(console)
