"""The CPO's side of OCPI 2.2.1 and its Autocharge extension. Each OCPI module has a file of its name."""

from functools import partial

from fastapi import APIRouter, FastAPI

from chassis.database import Database
from chassis.jobs import Jobs
from chassis.outbox import Outbox
from chassis.service import Tasks
from csms.commands.sender import Sender
from csms.console import Console
from csms.core.autocharge.authorizer import Autocharge
from csms.core.cards import CardAuthorizer
from csms.features.audit import record_with
from csms.features.metrics import Metrics
from csms.features.ocpi.async_results import AsyncResults
from csms.features.ocpi.autocharge import EmspProviders
from csms.features.ocpi.bindings import BindingSender
from csms.features.ocpi.card_source import EmspCardSource
from csms.features.ocpi.cdrs import CdrsModule
from csms.features.ocpi.charging_profiles import ChargingProfilesModule
from csms.features.ocpi.commands import CommandsModule
from csms.features.ocpi.console import add_pages
from csms.features.ocpi.delivery_api import delivery_routes
from csms.features.ocpi.full_sync import FullSync
from csms.features.ocpi.location_publisher import LocationPublisher
from csms.features.ocpi.locations import LocationsModule
from csms.features.ocpi.owed import read_owed, read_queued_cdrs
from csms.features.ocpi.polling import Poller
from csms.features.ocpi.remote_control import RemoteControl
from csms.features.ocpi.reservations import PartnerReservations, ReservationSessions
from csms.features.ocpi.session_progress import SessionProgress
from csms.features.ocpi.sessions import SessionsModule
from csms.features.ocpi.tables import PARTNERS
from csms.features.ocpi.tariffs import TariffsModule
from csms.features.ocpi.tokens import TokensModule
from csms.features.ocpi.vehicles import VehiclesModule
from csms.gateway.links import Links
from csms.settings import Settings
from csms.settings.ocpi import EmspSwitches
from csms.store.events import Events
from csms.store.sessions import Sessions
from csms.store.settlement import Settlement
from csms.store.stations import Stations
from csms.store.tariff_snapshots import TariffSnapshots
from roaming.ocpi.admin import PartnerAdmin
from roaming.ocpi.api import partner_routes
from roaming.ocpi.metrics import partner_metrics
from roaming.ocpi.models import Role
from roaming.ocpi.partner import Identity
from roaming.ocpi.partners import Partners
from roaming.ocpi.pushes import Pushes
from roaming.ocpi.server import OcpiServer


async def install(
    settings: Settings,
    db: Database,
    events: Events,
    outbox: Outbox,
    jobs: Jobs,
    tasks: Tasks,
    stations: Stations,
    sessions: Sessions,
    tariff_snapshots: TariffSnapshots,
    settlement: Settlement,
    card_authorizer: CardAuthorizer,
    autocharge: Autocharge,
    links: Links,
    sender: Sender,
    http: FastAPI,
    api: APIRouter,
    metrics: Metrics,
    console: Console,
) -> None:
    operator = settings.operator
    us = Identity(Role.CPO, operator.country_code, operator.party_id, operator.name, settings.http.base_url)
    partners = Partners(db, PARTNERS, us, EmspSwitches)
    pushes, server = Pushes(partners, outbox), OcpiServer(partners)

    most = settings.ocpi.max_tokens
    vehicles, tokens = VehiclesModule(db, events, pushes, server, most), TokensModule(db, events, server, most)
    poller = Poller(partners, (vehicles, tokens))
    autocharge.sources.append(EmspProviders(partners, pushes, vehicles))
    card_authorizer.sources.append(EmspCardSource(partners, tokens, settings.ocpi))

    locations, tariffs = LocationsModule(partners, pushes), TariffsModule(partners, pushes, events)
    publisher = LocationPublisher(partners, events, locations, tariffs)
    locations.serve(server, publisher.flush)
    tariffs.serve(server, publisher.flush)

    ocpi_sessions = SessionsModule(partners, pushes, events, tariff_snapshots, server)
    progress = SessionProgress(db, events, links, settlement, ocpi_sessions, settings.ocpi.session_interval)
    cdrs = CdrsModule(partners, pushes, events, ocpi_sessions, server)
    BindingSender(partners, pushes, ocpi_sessions, vehicles)

    results = AsyncResults(db, pushes, tasks, settings.ocpp.call_timeout)
    remote = RemoteControl(db, sender, sessions)
    reservations = PartnerReservations(db, remote)
    ReservationSessions(events, pushes, stations, sessions, tariff_snapshots, ocpi_sessions)
    CommandsModule(results, remote, reservations, locations, publisher.flush).serve(server)
    ChargingProfilesModule(partners, pushes, events, results, remote).serve(server)

    full_sync = FullSync(pushes, publisher, locations, tariffs, ocpi_sessions, poller)
    partners.when_connected(full_sync.queue_first)
    partners.when_extension_changed(full_sync.queue_first)
    # A partner that was invited registers by itself, and any partner may leave by itself.
    partners.when_connected(lambda tx, id: record_with(tx, "partner connected", f"partners/{id}"))
    partners.when_ended(lambda tx, id: record_with(tx, "partner ended", f"partners/{id}"))
    await partners.load(settings.emsp)

    admin = PartnerAdmin(partners, pushes, full_sync.resync, partial(read_owed, db), partial(read_queued_cdrs, db))
    api.include_router(partner_routes(admin))
    api.include_router(delivery_routes(db, outbox, cdrs.deliveries))
    metrics.add(partial(partner_metrics, admin))
    server.mount(http)
    jobs.every("poll eMSPs", settings.ocpi.poll_interval, poller.poll_all)
    jobs.every("sweep published locations", 3600, publisher.sweep)
    tasks.spawn(partners.run(), name="OCPI partners")
    tasks.spawn(publisher.run(), name="OCPI locations")
    tasks.spawn(progress.run(), name="OCPI sessions")
    add_pages(console)
