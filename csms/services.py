"""The parts that every feature may use. `app.py` makes them, and hands them to each feature's `install`."""

from contextlib import AsyncExitStack
from dataclasses import dataclass

from fastapi import APIRouter, FastAPI

from chassis.database import Database
from chassis.jobs import Jobs
from chassis.outbox import Outbox
from chassis.ownership import Records
from chassis.service import Tasks
from csms.commands.id_tokens import IdTokens
from csms.commands.sender import Sender
from csms.commands.station_jobs import StationJobs
from csms.core.authorizer import Authorizer
from csms.core.autocharge.authorizer import Autocharge
from csms.core.cards import CardAuthorizer
from csms.core.tokens import TokenReader
from csms.gateway.actions import Actions
from csms.gateway.admission import Admission
from csms.gateway.links import Links
from csms.gateway.server import Gateway
from csms.settings import Settings
from csms.store.accounts import Accounts
from csms.store.cards import CardStore
from csms.store.cdrs import Cdrs
from csms.store.connections import Connections
from csms.store.decisions import Decisions
from csms.store.events import Events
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


@dataclass(frozen=True, slots=True)
class Services:
    settings: Settings
    """With the ports that were really bound."""
    node: str
    db: Database
    events: Events
    outbox: Outbox
    jobs: Jobs
    records: Records
    """Exports, erases and expires rows as their tables declare."""
    tasks: Tasks
    """Owns background work, which is cancelled once the ports have closed."""
    resources: AsyncExitStack
    """Closed after `tasks`, and before the database."""
    ports: AsyncExitStack
    """Closed first of all."""

    key: Key
    """The operator's own OPRF key, which makes local VIDs."""
    passwords: StationPasswords
    tokens: TokenReader

    stations: Stations
    connections: Connections
    traces: Traces
    locations: Locations
    tariffs: Tariffs
    accounts: Accounts
    cards: CardStore
    vehicles: Vehicles
    decisions: Decisions
    remote_starts: RemoteStarts
    sessions: Sessions
    tariff_snapshots: TariffSnapshots
    cdrs: Cdrs
    settlement: Settlement
    reviews: Reviews
    transaction_log: TransactionLog

    card_authorizer: CardAuthorizer
    autocharge: Autocharge
    authorizer: Authorizer

    admission: Admission
    actions: Actions
    links: Links
    gateway: Gateway

    id_tokens: IdTokens
    sender: Sender
    station_jobs: StationJobs

    http: FastAPI
    """For pages and other protocols. Keep their routes out of the API's description."""
    api: APIRouter
    """What is included here is served under /api/v1, behind the key."""
