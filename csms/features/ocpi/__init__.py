"""The CPO's side of OCPI 2.2.1 and its Autocharge extension."""

from functools import partial

from chassis.database import Tx
from chassis.outbox import Message
from csms.features.metrics import Metrics
from csms.features.ocpi.autocharge import Providers
from csms.features.ocpi.bindings import Bindings
from csms.features.ocpi.cards import Cards
from csms.features.ocpi.cdrs import Cdrs
from csms.features.ocpi.commands import Commands
from csms.features.ocpi.locations import Locations
from csms.features.ocpi.metering import Metering
from csms.features.ocpi.metrics import partner_metrics
from csms.features.ocpi.orders import Orders
from csms.features.ocpi.polling import Poller
from csms.features.ocpi.profiles import Profiles
from csms.features.ocpi.publishing import Publisher
from csms.features.ocpi.reservations import Reservations
from csms.features.ocpi.sessions import Sessions
from csms.features.ocpi.tables import PARTNERS
from csms.features.ocpi.tariffs import Tariffs
from csms.features.ocpi.tokens import Tokens
from csms.features.ocpi.vehicles import Vehicles
from csms.services import Services
from csms.settings.ocpi import EmspSwitches
from roaming.ocpi.admin import PartnerAdmin
from roaming.ocpi.api import partner_routes
from roaming.ocpi.client import UnavailableError
from roaming.ocpi.models import Role
from roaming.ocpi.partner import Identity, Partner
from roaming.ocpi.partners import Partners
from roaming.ocpi.pushes import Pushes
from roaming.ocpi.server import OcpiServer

_WELCOME = "first sync"


async def install(services: Services, metrics: Metrics) -> None:
    settings, db, events, operator = services.settings, services.db, services.events, services.settings.operator
    us = Identity(Role.CPO, operator.country_code, operator.party_id, operator.name, settings.http.base_url)
    partners = Partners(db, PARTNERS, us, EmspSwitches)
    pushes, server = Pushes(partners, services.outbox), OcpiServer(partners)

    vehicles, tokens = Vehicles(db, events, server), Tokens(db, events, server)
    poller = Poller(partners, (vehicles, tokens))
    services.autocharge.sources.append(Providers(partners, pushes, vehicles))
    services.card_authorizer.sources.append(Cards(partners, tokens, settings.ocpi))

    locations, tariffs = Locations(partners, pushes), Tariffs(partners, pushes, events, server)
    publisher = Publisher(partners, events, locations)
    locations.serve(server, publisher.current)

    sessions = Sessions(partners, pushes, events, services.tariff_snapshots, server)
    Cdrs(partners, pushes, events, sessions, server)
    Bindings(partners, pushes, sessions, vehicles)

    orders = Orders(services, sessions)
    reservations = Reservations(services, orders, pushes, sessions)
    Commands(services, orders, reservations, locations, publisher.current).serve(server)
    Profiles(services, orders, partners, pushes).serve(server)

    async def send_all(partner: Partner) -> None:
        await tariffs.resend(partner)
        await publisher.sweep()
        await locations.resend(partner)

    async def resync(partner: Partner) -> None:
        await send_all(partner)
        await sessions.resend(partner)
        await poller.poll(partner, full=True)

    async def queue_welcome(tx: Tx, partner_id: str) -> None:
        tx.after_commit(publisher.distrust)
        await pushes.add_composed(tx, partner_id, _WELCOME, _WELCOME, {}, replace=True)

    async def welcome(partner: Partner, _: Message) -> None:
        if partner.discovered_at is None:
            raise UnavailableError("its endpoints are not known yet")
        await send_all(partner)

    partners.when_connected(queue_welcome)
    pushes.compose(_WELCOME, welcome)
    await partners.load(settings.emsp)

    admin = PartnerAdmin(partners, pushes, resync)
    services.api.include_router(partner_routes(admin))
    metrics.add(partial(partner_metrics, admin))
    server.mount(services.http)
    services.jobs.every("poll eMSPs", settings.ocpi.poll_interval, poller.poll_all)
    services.jobs.every("sweep published locations", 3600, publisher.sweep)
    services.tasks.spawn(partners.run(), name="OCPI partners")
    services.tasks.spawn(publisher.run(), name="OCPI locations")
    services.tasks.spawn(Metering(services, sessions).run(), name="OCPI sessions")
