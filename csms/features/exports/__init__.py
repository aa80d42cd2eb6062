"""Sessions, CDRs and monthly totals as tables."""

from fastapi import APIRouter

from chassis.database import Database
from csms.console import Console
from csms.features.exports.api import routes
from csms.features.exports.console import add_pages
from csms.store.cdrs import Cdrs
from csms.store.sessions import Sessions


def install(db: Database, api: APIRouter, sessions: Sessions, cdrs: Cdrs, console: Console) -> None:
    api.include_router(routes(db, sessions, cdrs))
    add_pages(console)
