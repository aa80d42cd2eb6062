"""What stations remember of tokens: their local lists and their authorization caches."""

from functools import partial

from fastapi import APIRouter

from chassis.database import Database
from csms.commands.models import SendLocalList
from csms.commands.sender import Sender
from csms.commands.station_jobs import StationJobs
from csms.console import Console
from csms.core.events import CardsChanged, StationChanged, TokensRevoked
from csms.features.local_list import cache
from csms.features.local_list.api import routes
from csms.features.local_list.commands import send_local_list
from csms.features.local_list.console import add_pages
from csms.features.local_list.updates import UPDATE_LIST, ListUpdates
from csms.store.cards import CardStore
from csms.store.events import Events
from csms.store.stations import Stations


def install(
    db: Database,
    events: Events,
    api: APIRouter,
    stations: Stations,
    cards: CardStore,
    sender: Sender,
    station_jobs: StationJobs,
    console: Console,
) -> None:
    sender.handle(SendLocalList, partial(send_local_list, cards))
    updates = ListUpdates(db, stations, sender, station_jobs)
    station_jobs.register(UPDATE_LIST, updates.update)
    events.during(CardsChanged, updates.cards_changed)
    events.during(StationChanged, updates.station_changed)

    station_jobs.register(cache.CLEAR_CACHE, partial(cache.clear_cache, sender))
    events.during(TokensRevoked, partial(cache.tokens_revoked, station_jobs))

    api.include_router(routes(db, stations))
    add_pages(console)
