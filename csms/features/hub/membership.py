"""The parts that run when `[hub]` is set, wired together."""

import asyncio
import ssl
from dataclasses import dataclass

from chassis.errors import UserError
from csms.features.hub import autocharge
from csms.features.hub.answers import Answers
from csms.features.hub.billing import Billing
from csms.features.hub.endpoint import PATH, Endpoint
from csms.features.hub.homes import Homes, check_endpoint
from csms.features.hub.link import Link
from csms.features.hub.listings import Listings
from csms.features.hub.publishing import Publisher
from csms.features.hub.visitors import Visitors
from csms.services import Services
from csms.settings.hub import HubSettings
from roaming.hub.messages import Authorize, Cdr, Evaluate, Hello
from roaming.hub.transfer import Handlers


@dataclass(frozen=True, slots=True)
class Membership:
    settings: HubSettings
    link: Link
    listings: Listings
    publisher: Publisher


async def join(services: Services, settings: HubSettings) -> Membership:
    member, tls = services.settings.operator.party, await asyncio.to_thread(_trust, settings)
    endpoint = _endpoint(services, settings) if settings.mode == "direct" else None
    link = Link(settings, member, Hello(mode=settings.mode, endpoint=endpoint), tls)
    listings, publisher = Listings(services.db, link, member), Publisher(services, link, settings.mode)
    homes, answers = Homes(settings, member, tls, services.tasks), Answers(services, settings)
    billing = Billing(services, link, homes)

    visitors = Visitors(link, listings, homes, member, settings.timeout)
    services.card_authorizer.sources.append(visitors)
    services.autocharge.sources.append(autocharge.providers(link, listings, visitors))

    link.handlers.on(Authorize, answers.authorize)
    link.handlers.on(Evaluate, answers.evaluate)
    link.handlers.on(Cdr, billing.take)
    link.on_connect += [listings.refresh, publisher.begin_round, billing.resume]
    if endpoint:
        direct = Handlers()
        direct.on(Authorize, answers.authorize)
        direct.on(Cdr, billing.take_directly)
        services.http.router.add_websocket_route(PATH + "/{member}", Endpoint(link, direct).serve)

    await listings.read_homes()
    services.tasks.spawn(link.run(), name="hub")
    services.tasks.spawn(listings.run(), name="hub list")
    return Membership(settings, link, listings, publisher)


def _endpoint(services: Services, settings: HubSettings) -> str:
    endpoint = "ws" + services.settings.http.base_url[4:] + PATH
    try:
        check_endpoint(endpoint, settings.url)
    except ValueError as error:
        raise UserError(f"hub.mode is direct, but other members would not call http.public_url: {error}") from None
    return endpoint


def _trust(settings: HubSettings) -> ssl.SSLContext:
    context = ssl.create_default_context()
    if settings.ca:
        try:
            context.load_verify_locations(settings.ca)
        except OSError as error:
            cause = "it holds no PEM certificate" if isinstance(error, ssl.SSLError) else error.strerror
            raise UserError(f"hub.ca: cannot use {settings.ca}: {cause}") from error
    return context
