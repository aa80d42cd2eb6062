"""Tokens, accounts, stations, locations and tariffs from a table: all its rows or none."""

from fastapi import APIRouter, FastAPI

from chassis.database import Database
from chassis.sheets.limits import MAX_BYTES
from chassis.web import allow_body
from csms.api import PREFIX
from csms.console import Console
from csms.core.autocharge.authorizer import Autocharge
from csms.core.tokens import TokenReader
from csms.features.imports.api import routes
from csms.features.imports.console import add_pages
from csms.store.accounts import Accounts
from csms.store.cards import CardStore
from csms.store.locations import Locations
from csms.store.station_passwords import StationPasswords
from csms.store.stations import Stations
from csms.store.tariffs import Tariffs
from csms.store.vehicles import Vehicles


def install(
    db: Database,
    http: FastAPI,
    api: APIRouter,
    tokens: TokenReader,
    autocharge: Autocharge,
    cards: CardStore,
    vehicles: Vehicles,
    accounts: Accounts,
    stations: Stations,
    passwords: StationPasswords,
    locations: Locations,
    tariffs: Tariffs,
    console: Console,
) -> None:
    api.include_router(
        routes(db, tokens, autocharge, cards, vehicles, accounts, stations, passwords, locations, tariffs)
    )
    allow_body(http, f"{PREFIX}/imports/", MAX_BYTES, raw=True)
    add_pages(console)
