"""Builds the core from its parts."""

import secrets
from contextlib import AsyncExitStack
from datetime import timedelta
from functools import partial
from importlib.metadata import version
from pathlib import Path

from chassis.database import Database
from chassis.jobs import Jobs
from chassis.outbox import Outbox
from chassis.ownership import Records
from chassis.service import Tasks
from chassis.web import create_app, create_router
from csms import store
from csms.commands import models
from csms.commands.id_tokens import IdTokens
from csms.commands.remote_start import remote_start
from csms.commands.sender import Sender
from csms.commands.session_commands import send_for_session
from csms.commands.station_jobs import StationJobs
from csms.core.authorizer import Authorizer
from csms.core.autocharge.authorizer import Autocharge
from csms.core.autocharge.binding import Binder
from csms.core.cards import CardAuthorizer
from csms.core.ledger.recording import Ledger
from csms.core.tokens import TokenReader
from csms.gateway.actions import Actions
from csms.gateway.admission import Admission
from csms.gateway.links import Links
from csms.gateway.server import Gateway
from csms.gateway.v2 import V2Translator
from csms.gateway.v16 import V16Translator
from csms.services import Services
from csms.settings import Settings
from csms.store import tables
from csms.store.accounts import Accounts
from csms.store.cards import CardStore
from csms.store.cdrs import Cdrs
from csms.store.connections import Connections
from csms.store.decisions import Decisions
from csms.store.events import Events
from csms.store.key_files import load_key
from csms.store.locations import Locations
from csms.store.remote_starts import RemoteStarts
from csms.store.reviews import Reviews
from csms.store.sessions import Sessions
from csms.store.settlement import Settlement
from csms.store.station_passwords import StationPasswords
from csms.store.stations import Stations
from csms.store.tariff_snapshots import TariffSnapshots
from csms.store.tariffs import Tariffs
from csms.store.traces import Traces
from csms.store.transaction_log import TransactionLog
from csms.store.vehicles import Vehicles
from roaming.oprf import Key

MIGRATIONS = Path(store.__file__).parent / "migrations"


async def assemble(settings: Settings, stack: AsyncExitStack) -> Services:
    """Open the database and wire the core. Leaving `stack` closes it all, in the right order."""
    db = await Database.open(settings.storage.database_url("csms"), MIGRATIONS)
    stack.push_async_callback(db.close)
    resources = await stack.enter_async_context(AsyncExitStack())
    tasks = await stack.enter_async_context(Tasks())
    ports = await stack.enter_async_context(AsyncExitStack())
    key = Key.from_bytes(await load_key(db, settings.storage, "oprf", lambda: Key.generate().to_bytes()))
    passwords = StationPasswords(await load_key(db, settings.storage, "passwords", secrets.token_bytes))
    node, events, rules = secrets.token_hex(4), Events(tasks), settings.autocharge

    stations, locations, tariffs = Stations(db, events), Locations(db, events), Tariffs(db, events)
    connections, traces = Connections(db, events, node), Traces(db)
    cards, vehicles = CardStore(db, events), Vehicles(db, events, key)
    decisions, remote_starts = Decisions(db, events), RemoteStarts(db)
    sessions, tariff_snapshots, cdrs = Sessions(db), TariffSnapshots(locations, tariffs), Cdrs(db, events)
    settlement = Settlement(db, events, stations, tariff_snapshots, cdrs, timedelta(hours=settings.ledger.review_hours))
    transaction_log = TransactionLog(db, sessions, settlement, remote_starts)

    tokens, card_authorizer = TokenReader(rules.placeholders, bare_macs=rules.bare_macs), CardAuthorizer(cards)
    autocharge = Autocharge(
        vehicles, tasks, timeout=rules.timeout, allow=rules.allow, deny=rules.deny, unknown=rules.unknown_vehicles
    )
    binder = Binder(autocharge, vehicles, tasks)
    authorizer = Authorizer(key, card_authorizer, autocharge, binder, remote_starts, sessions, decisions)
    ledger = Ledger(transaction_log, authorizer, binder, connections.keep_status, events.announce)

    admission, actions = Admission(settings.ocpp, db, events, stations, passwords), Actions(events)
    links = Links(db, events, stations, locations, sessions, traces)
    for translator in (V16Translator, V2Translator):
        translator(actions, stations, tokens, authorizer, ledger, settings.ocpp.heartbeat).install()

    sender, id_tokens = Sender(db, events, links, stations), IdTokens(tokens, card_authorizer, locations)
    start_within = timedelta(minutes=settings.control.start_minutes)
    sender.handle(models.Start, partial(remote_start, id_tokens, remote_starts, start_within))
    for kind in (models.Stop, models.SetProfile, models.SetMessage):
        sender.handle(kind, partial(send_for_session, sessions))

    return Services(
        settings=settings,
        node=node,
        db=db,
        events=events,
        outbox=Outbox(db, tables.outbox),
        jobs=Jobs(db, tables.jobs),
        records=Records(db, tables.metadata),
        tasks=tasks,
        resources=resources,
        ports=ports,
        key=key,
        passwords=passwords,
        tokens=tokens,
        stations=stations,
        connections=connections,
        traces=traces,
        locations=locations,
        tariffs=tariffs,
        accounts=Accounts(db, events),
        cards=cards,
        vehicles=vehicles,
        decisions=decisions,
        remote_starts=remote_starts,
        sessions=sessions,
        tariff_snapshots=tariff_snapshots,
        cdrs=cdrs,
        settlement=settlement,
        reviews=Reviews(db, events, stations, sessions, settlement),
        transaction_log=transaction_log,
        card_authorizer=card_authorizer,
        autocharge=autocharge,
        authorizer=authorizer,
        admission=admission,
        actions=actions,
        links=links,
        gateway=Gateway(settings.ocpp, db, admission, actions, links, connections, stations, locations, sessions),
        id_tokens=id_tokens,
        sender=sender,
        station_jobs=StationJobs(db, events, links, tasks, node),
        http=create_app("csms", version=version("csms"), summary="The REST API of an OCPP Central System"),
        api=create_router(),
    )
