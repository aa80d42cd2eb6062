"""Reservations: made at a station, ended by a session, the clock or a cancellation, and billed for their time."""

from functools import partial

from fastapi import APIRouter

from chassis.database import Database
from chassis.ownership import Records
from csms.commands.events.reservations import CancellationAnswered, RawReservationAccepted, ReservationDropped
from csms.commands.id_tokens import IdTokens
from csms.commands.models import CancelReservation, Reserve
from csms.commands.sender import Sender
from csms.commands.station_jobs import StationJobs
from csms.console import Console
from csms.core.events import ConnectorsChanged, SessionChanged, StationChanged
from csms.features.metrics import Metrics
from csms.features.reservations import jobs
from csms.features.reservations.api import ReservationView, routes
from csms.features.reservations.commands import ReservationCommands
from csms.features.reservations.console import add_pages
from csms.features.reservations.metrics import reservation_metrics
from csms.features.reservations.sessions import session_changed, with_reservation
from csms.features.reservations.store import EXPIRY, FAULT, RELEASE, Reservations
from csms.features.reservations.subscribers import Subscribers
from csms.features.reservations.tables import reservations
from csms.features.reservations.turned_away import turned_away
from csms.settings import Settings
from csms.store.cards import CardStore
from csms.store.cdrs import Cdrs
from csms.store.decisions import Decisions
from csms.store.events import Events
from csms.store.remote_starts import RemoteStarts
from csms.store.sessions import Sessions
from csms.store.stations import Stations
from csms.store.tariff_snapshots import TariffSnapshots
from csms.store.transaction_log import TransactionLog


def install(
    settings: Settings,
    db: Database,
    events: Events,
    records: Records,
    api: APIRouter,
    stations: Stations,
    cards: CardStore,
    tariff_snapshots: TariffSnapshots,
    cdrs: Cdrs,
    remote_starts: RemoteStarts,
    transaction_log: TransactionLog,
    sessions: Sessions,
    decisions: Decisions,
    id_tokens: IdTokens,
    sender: Sender,
    station_jobs: StationJobs,
    metrics: Metrics,
    console: Console,
) -> None:
    store = Reservations(db, events, stations, tariff_snapshots, cdrs, remote_starts, station_jobs)
    transaction_log.with_reservation = partial(with_reservation, store)
    decisions.turned_away = partial(turned_away, db, store, sessions)
    id_tokens.reserved_under = partial(store.reserved_under, cards.ids)
    station_jobs.register(EXPIRY, partial(jobs.expire, db, store, sender), offline=True)
    station_jobs.register(FAULT, partial(jobs.check_fault, db, store), offline=True)
    station_jobs.register(RELEASE, partial(jobs.release, db, store, sender))

    commands = ReservationCommands(store, id_tokens, cards, remote_starts, settings.ocpp.call_timeout)
    sender.handle(Reserve, commands.reserve)
    sender.handle(CancelReservation, commands.cancel)

    subscribers = Subscribers(store, stations, cards)
    events.during(SessionChanged, partial(session_changed, store))
    events.during(ConnectorsChanged, subscribers.connectors_changed)
    events.during(RawReservationAccepted, subscribers.raw_accepted)
    events.during(CancellationAnswered, subscribers.cancellation_answered)
    events.during(ReservationDropped, subscribers.dropped)
    events.during(StationChanged, subscribers.station_changed)

    records.export_with(reservations, ReservationView, ReservationView.model_validate)
    metrics.add(partial(reservation_metrics, db))
    api.include_router(routes(db))
    add_pages(console)
