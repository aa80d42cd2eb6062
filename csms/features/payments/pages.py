"""The routes under /pay. Whoever has a payment's link may see and stop it, so no sign-in is needed."""

import contextlib
import functools
import ipaddress
import re
from collections.abc import Awaitable, Callable, Mapping
from importlib.resources import files
from typing import Any
from urllib.parse import parse_qsl, urlencode, urljoin

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse
from starlette.types import Scope

from chassis.database import StorageError
from chassis.ratelimit import RateLimit
from chassis.web import ProblemError, problem
from csms.core.stations import MAX_ID_LENGTH, Station
from csms.features.payments import totp, views
from csms.features.payments.capture import Cashier
from csms.features.payments.checkout import HinderedError, PriceChangedError, Visits
from csms.features.payments.displays import Displays
from csms.features.payments.limits import FIELDS, LimitsError, fields_from_query
from csms.features.payments.money import show
from csms.features.payments.payment import Payment, State
from csms.features.payments.providers import demo
from csms.features.payments.providers.provider import DeclinedError, ForgedError, UnavailableError
from csms.features.payments.site import Site
from csms.features.payments.store import Register
from csms.features.payments.views import Screen
from csms.services import Services

MAX_FORM_BYTES = 2048
_PROVIDER_LOOKS = "40/minute"
_STATIC = {"pay.css": "text/css", "pay.js": "text/javascript"}
_CODE_URL = re.compile(
    rf"(?P<station>[^/]{{1,{MAX_ID_LENGTH}}})/(?P<evse>[0-9]{{1,4}})/(?P<code>[^/]+)/(?i:{totp.VERSION})/?"
)

_STALE = "This code is out of date, or it is not one of ours."
_TOO_MANY = "There were too many wrong codes. Wait a minute first."
_EXPIRED = "This page has expired, or its address is incomplete."
_RIVAL = "Somebody else is paying for this socket right now. Whoever finishes first gets it; the other pays nothing."
_FIXED = "Your limits were already set, and have not changed. For other ones, cancel and scan the code again."
_NEW_PRICE = "The price has just changed. Please check it before you go on."


class Pages:
    def __init__(
        self,
        services: Services,
        site: Site,
        register: Register,
        visits: Visits,
        displays: Displays,
        cashier: Cashier | None,
    ) -> None:
        self._services, self._site, self._register = services, site, register
        self._visits, self._displays, self._cashier = visits, displays, cashier
        self._failures, self._looks = RateLimit(services.settings.payments.failed_scans), RateLimit(_PROVIDER_LOOKS)
        self._static = {name: files(__package__).joinpath("static", name).read_bytes() for name in _STATIC}

    def routes(self) -> APIRouter:
        router = APIRouter(prefix="/pay", include_in_schema=False)
        router.add_api_route("/webhooks/{provider}", self.callback, methods=["POST"])
        for method, path, endpoint in (
            ("GET", "", self.home),
            ("GET", "/", self.home),
            ("GET", "/static/{name}", self.static),
            ("GET", "/p/{link}", self.view),
            ("POST", "/p/{link}", self.pay),
            ("POST", "/p/{link}/stop", self.stop),
            ("GET", f"/p/{{link}}/{demo.PAGE}", self.demo_checkout),
            ("POST", f"/p/{{link}}/{demo.PAGE}", self.demo_checkout),
            ("GET", "/{path:path}", self.scan),
        ):
            router.add_api_route(path, self._through_outages(endpoint), methods=[method])
        return router

    def refused(self, scope: Scope, error: ProblemError) -> Response:
        """Answer a request that is too broken to reach a route, or on which the server failed."""
        if scope["path"].startswith("/pay/webhooks/"):
            return problem(error.status, error.detail)
        return self._site.render(
            views.trouble(error.status) if error.status >= 500 else Screen("rescan", {"why": _STALE}, error.status)
        )

    def _through_outages(self, endpoint: Callable[..., Awaitable[Response]]) -> Callable[..., Awaitable[Response]]:
        @functools.wraps(endpoint)
        async def answer(**arguments: Any) -> Response:
            try:
                return await endpoint(**arguments)
            except StorageError:
                return self._site.render(views.trouble(503, self._site.link_path(arguments.get("link", ""))))

        return answer

    async def home(self, request: Request) -> Response:
        words = {
            "title": "Pay by phone",
            "text": "To charge without an account, scan the QR code on the charger's screen.",
        }
        return self._site.render(Screen("message", words), own=await self._own(request))

    async def static(self, name: str, request: Request) -> Response:
        if name not in self._static:
            return await self._rescan(request, _STALE, 404)
        return Response(self._static[name], media_type=_STATIC[name], headers={"Cache-Control": "max-age=600"})

    async def scan(self, path: str, request: Request) -> Response:
        parts = _CODE_URL.fullmatch(path)
        # By station too, so that strangers behind one mobile carrier's address cannot lock each other out.
        caller = (_network(request), parts["station"] if parts else None)
        if wait := self._failures.retry_after(caller):
            response = await self._rescan(request, _TOO_MANY, 429)
            response.headers["Retry-After"] = str(wait)
            return response
        station = await self._showing(parts) if parts else None
        if not (parts and station):
            self._failures.allow(caller)
            return await self._rescan(request, _STALE, 403 if parts else 404)
        own = await self._own(request)
        try:
            payment = await self._visits.open(station, int(parts["evse"]), own)
        except HinderedError as error:
            return self._site.render(views.hindered(error.hindrance), own=own)
        response = self._back_to(payment, fields_from_query(request.query_params))
        self._site.remember(response, payment, own)
        return response

    async def view(self, link: str, request: Request) -> Response:
        if not (payment := await self._payment(link)):
            return await self._rescan(request, _EXPIRED, 404)
        if payment.state is State.PAYING and self._cashier and self._looks.allow(payment.id):
            with contextlib.suppress(UnavailableError):
                payment = await self._cashier.refresh(payment)
        if payment.state is not State.OPEN:
            station = await self._services.stations.get(payment.station_id)
            return await self._show(await views.progress(self._services, payment, station), payment)
        try:
            offer = await self._visits.offer(payment.station_id, payment.evse)
        except HinderedError as error:
            return await self._show(views.hindered(error.hindrance), payment)
        notice = _RIVAL if await self._visits.has_rival(payment) else ""
        return await self._show(views.offered(offer, _fields(request.query_params), notice), payment)

    async def pay(self, link: str, request: Request) -> Response:
        if not (payment := await self._payment(link)):
            return await self._rescan(request, _EXPIRED, 404)
        form = dict(parse_qsl((await request.body()).decode(errors="replace")))
        try:
            if payment.state is State.OPEN:
                offer = await self._visits.offer(payment.station_id, payment.evse)
                payment = await self._visits.agree(payment, offer, form)
            elif await self._visits.alters(payment, form):
                return await self._show(views.paying(payment, _FIXED), payment)
            description = f"Charging at {payment.station_id}, socket {payment.evse}"
            payment = await self._visits.check_out(payment, description, self._site.url(payment))
        except HinderedError as error:
            return await self._show(views.hindered(error.hindrance), payment)
        except PriceChangedError:
            return await self._show(views.offered(offer, _fields(form), _NEW_PRICE, status=409), payment)
        except LimitsError as error:
            return await self._show(views.offered(offer, _fields(form), errors=error.errors, status=422), payment)
        if payment.state is State.PAYING and payment.checkout_url:
            return RedirectResponse(urljoin(f"{self._site.path(payment)}/", payment.checkout_url), 303)
        return self._back_to(payment)

    async def stop(self, link: str, request: Request) -> Response:
        if not (payment := await self._payment(link)):
            return await self._rescan(request, _EXPIRED, 404)
        await self._visits.stop(payment)
        if payment.state is State.OPEN:
            return self._site.render(Screen("message", {"title": "Cancelled", "text": "You have paid nothing."}))
        return self._back_to(payment)

    async def demo_checkout(self, link: str, request: Request) -> Response:
        payment, provider = await self._payment(link), self._cashier and self._cashier.provider
        if not (payment and isinstance(provider, demo.DemoProvider) and payment.provider == provider.name):
            return await self._rescan(request, _EXPIRED, 404)
        if payment.state is State.PAYING and payment.checkout:
            if request.method == "GET":
                return await self._show(Screen("demo", {"reserve": show(payment.reserve, payment.currency)}), payment)
            await provider.approve(payment.checkout)
        return self._back_to(payment)

    async def callback(self, provider: str, request: Request) -> Response:
        if not (self._cashier and self._cashier.provider.name == provider):
            raise ProblemError(404, "This payment provider is not in use.")
        try:
            id = self._cashier.provider.read_callback(request.headers, await request.body())
            if id and (payment := await self._register.get(id)):
                await self._cashier.refresh(payment)
        except ForgedError as error:
            raise ProblemError(400, str(error)) from None
        except (UnavailableError, DeclinedError):
            raise ProblemError(503, "The provider could not be asked about this payment. Send it again.") from None
        return Response(status_code=204)

    async def _showing(self, parts: re.Match[str]) -> Station | None:
        station = await self._services.stations.get(parts["station"])
        fresh = station and await self._displays.accepts(station, parts["code"])
        return station if station and fresh and await self._visits.has_evse(station, int(parts["evse"])) else None

    async def _payment(self, link: str) -> Payment | None:
        return next(iter(await self._visits.find(link)), None)

    async def _own(self, request: Request) -> list[Payment]:
        return await self._visits.find(*self._site.links(request))

    async def _show(self, screen: Screen, payment: Payment) -> Response:
        station = await self._services.stations.get(payment.station_id)
        location = await self._services.locations.read(
            self._services.db, station.setup.location_id if station else None
        )
        return self._site.render(screen, payment, place=views.place(station, location, payment))

    async def _rescan(self, request: Request, why: str, status: int) -> Response:
        return self._site.render(Screen("rescan", {"why": why}, status), own=await self._own(request))

    def _back_to(self, payment: Payment, fields: Mapping[str, str] | None = None) -> Response:
        return RedirectResponse(self._site.path(payment) + (f"?{urlencode(fields)}" if fields else ""), 303)


def _fields(values: Mapping[str, str]) -> dict[str, str]:
    return {name: values[name] for name in FIELDS if values.get(name)}


def _network(request: Request) -> str:
    """One IPv6 subscriber has a whole /64."""
    host = request.client.host if request.client else ""
    with contextlib.suppress(ValueError):
        address = ipaddress.IPv6Address(host)
        return str(address.ipv4_mapped or ipaddress.IPv6Network((int(address), 64), strict=False))
    return host
