"""Roaming through a hub, over OCPP 1.6-J.

A member has two roles: it is the *home operator* of its own drivers, and other members' drivers are its *visitors*.
"""

import asyncio
from functools import partial

from fastapi import APIRouter, FastAPI

from chassis.database import Database
from chassis.outbox import Outbox
from chassis.ownership import Records
from chassis.service import Tasks
from csms.console import Console
from csms.core.autocharge.authorizer import Autocharge
from csms.core.cards import CardAuthorizer
from csms.core.events import CdrIssued
from csms.features.hub.api import Membership, routes
from csms.features.hub.autocharge import HomeProviders
from csms.features.hub.balances import HubCdrView
from csms.features.hub.cards_by_vid import CardsByVid
from csms.features.hub.connection import HubConnection, tls_context
from csms.features.hub.console import add_pages
from csms.features.hub.direct_client import DirectClient
from csms.features.hub.direct_server import PATH, DirectServer, public_endpoint
from csms.features.hub.home_authorization import HomeAuthorizer
from csms.features.hub.metrics import hub_metrics
from csms.features.hub.receive_cdrs import CdrReceiver
from csms.features.hub.send_cdrs import CdrSender, follow_deliveries, queue_visitor_cdr
from csms.features.hub.tables import hub_cdrs
from csms.features.hub.token_changes import TokenChanges, add_hub_node
from csms.features.hub.token_list import TokenList
from csms.features.hub.token_publisher import TokenPublisher
from csms.features.hub.visitor_authorization import VisitorAuthorizer
from csms.features.metrics import Metrics
from csms.settings import Settings
from csms.store.cards import CardStore
from csms.store.events import Events
from csms.store.sessions import Sessions
from csms.store.vehicles import Vehicles
from roaming.hub.messages import Authorize, Cdr, Evaluate, Hello
from roaming.hub.transfer import Handlers
from roaming.oprf import Key


async def install(
    settings: Settings,
    node: str,
    db: Database,
    events: Events,
    outbox: Outbox,
    records: Records,
    tasks: Tasks,
    key: Key,
    cards: CardStore,
    vehicles: Vehicles,
    sessions: Sessions,
    card_authorizer: CardAuthorizer,
    autocharge: Autocharge,
    http: FastAPI,
    api: APIRouter,
    metrics: Metrics,
    console: Console,
) -> None:
    add_pages(console)
    section, member = settings.hub, settings.operator.party
    # CDRs are recorded and shown without `[hub]` too: a visitor's session may end, or a debt stand, after we have left.
    events.during(CdrIssued, partial(queue_visitor_cdr, sessions, outbox))
    deliveries = follow_deliveries(outbox)
    records.export_with(hub_cdrs, HubCdrView, partial(HubCdrView.of, us=member))
    TokenChanges(events, outbox, has_hub=section is not None)
    if section is None:
        api.include_router(routes(db, outbox, member, None))
        return

    tls = await asyncio.to_thread(tls_context, section)
    endpoint = public_endpoint(settings.http.base_url, section.url) if section.mode == "direct" else None
    hub = HubConnection(section, member, Hello(mode=section.mode, endpoint=endpoint), tls)
    direct = DirectClient(section, member, tls, tasks)

    token_list = TokenList(db, hub, member, section.max_tokens)
    visitors = VisitorAuthorizer(hub, token_list, direct, member, section.timeout)
    cdr_sender = CdrSender(db, outbox, deliveries, hub, direct, member)
    homes = HomeProviders(hub, token_list, visitors)
    cards_by_vid = CardsByVid(homes, visitors, section.timeout, settings.autocharge.unknown_vehicles)
    card_authorizer.sources += [visitors, cards_by_vid]
    autocharge.sources.append(homes)

    await db.write(partial(add_hub_node, node=node))
    publisher = TokenPublisher(db, outbox, cards, hub, section.mode)
    home = HomeAuthorizer(section, member, key, cards, vehicles, sessions)
    cdr_receiver = CdrReceiver(db, cards, vehicles, member)
    hub.handlers.on(Authorize, home.authorize)
    hub.handlers.on(Evaluate, home.evaluate)
    hub.handlers.on(Cdr, cdr_receiver.receive)
    if endpoint:
        handlers = Handlers()
        handlers.on(Authorize, home.authorize)
        handlers.on(Cdr, cdr_receiver.receive_directly)
        http.router.add_websocket_route(PATH + "/{member}", DirectServer(hub, handlers).serve)

    hub.on_connect += [token_list.refresh, publisher.begin_round, cdr_sender.resume]
    await token_list.read_homes()
    tasks.spawn(hub.run(), name="hub")
    tasks.spawn(token_list.run(), name="hub list")
    membership = Membership(section, hub, token_list, publisher)
    api.include_router(routes(db, outbox, member, membership))
    metrics.add(partial(hub_metrics, hub))
