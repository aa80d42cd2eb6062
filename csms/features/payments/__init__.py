"""Ad hoc payment: a visitor scans the QR code on a station, pays on their phone, and charges."""

import secrets
from functools import partial

import structlog

from chassis.errors import UserError
from chassis.web import allow_body, word_refusals
from csms.console import Console
from csms.core.events import SessionChanged, StationChanged, StationReady
from csms.features.payments import api, readings
from csms.features.payments.capture import Cashier
from csms.features.payments.checkout import Visits
from csms.features.payments.codes import Secrets
from csms.features.payments.console import add_pages
from csms.features.payments.deadlines import enforce_deadlines, poll_checkouts
from csms.features.payments.displays import DESTINATION, Displays
from csms.features.payments.pages import MAX_FORM_BYTES, Pages
from csms.features.payments.providers.demo import DemoProvider
from csms.features.payments.providers.provider import Provider
from csms.features.payments.refunds import provider_destination
from csms.features.payments.remote_control import Errands
from csms.features.payments.site import Site
from csms.features.payments.store import STATIONS, Register
from csms.services import Services
from csms.store.keys import load_key

DEADLINE_SECONDS = 5
POLL_SECONDS = 15

log = structlog.get_logger()


async def install(services: Services, console: Console) -> None:
    """Without a provider no new payment can begin, but receipts stay, and stations are told to hide their codes."""
    add_pages(console)
    settings, events, outbox, jobs = services.settings.payments, services.events, services.outbox, services.jobs
    keys = Secrets(await load_key(services.db, services.settings.storage, "payments", partial(secrets.token_bytes, 32)))
    register, displays, site = Register(services), Displays(services, keys), Site(services.settings, keys)

    cashier = None
    if provider := _provider(services):
        services.resources.push_async_callback(provider.close)
        cashier = Cashier(services, register, provider)
        outbox.route(provider_destination(provider.name), cashier.deliver)
        tick = min(settings.pay_timeout, settings.start_timeout) / 4
        jobs.every("payment deadlines", min(DEADLINE_SECONDS, tick), partial(enforce_deadlines, services, register))
        jobs.every("poll checkouts", min(POLL_SECONDS, tick), partial(poll_checkouts, services, register, cashier))
        watch = partial(readings.watch_quiet_sessions, services, register)
        jobs.every("watch visitors' quiet sessions", readings.ROUND_SECONDS, watch)
        jobs.every("rotate payment secrets", min(3600, settings.rotate_days * 3600), displays.rotate_old)

    outbox.route(STATIONS, Errands(services, register).deliver)
    outbox.route(DESTINATION, displays.deliver)
    events.during(SessionChanged, register.follow_session)
    events.during(StationChanged, displays.station_changed)
    events.after(StationReady, displays.station_ready)

    def resume_errands(event: StationReady) -> None:
        if event.station.setup.web_payment:
            outbox.wake(STATIONS + event.station.id)

    events.after(StationReady, resume_errands)

    parts = (services, site, register, Visits(services, register, keys, cashier), displays, cashier)
    pages = Pages(*parts)
    services.http.include_router(pages.routes())
    word_refusals(services.http, "/pay/", pages.refused)
    allow_body(services.http, "/pay/p/", MAX_FORM_BYTES)
    services.api.include_router(api.routes(*parts))


def _provider(services: Services) -> Provider | None:
    settings = services.settings.payments
    if settings.provider == "demo":
        log.warning("payments.provider is demo: whoever scans a station's code charges without paying")
        return DemoProvider(services.db)
    if settings.provider != "stripe" or settings.stripe is None:
        return None
    try:
        from csms.features.payments.providers.stripe import StripeProvider
    except ModuleNotFoundError as error:
        raise UserError("payments.provider: Stripe needs its library. Run: pip install 'csms[stripe]'") from error
    if not services.settings.http.base_url.startswith("https://"):
        log.warning(
            "http.public_url is not https: visitors' links travel unprotected, and Stripe sends no live webhooks"
        )
    return StripeProvider(settings.stripe)
