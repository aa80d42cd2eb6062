"""Renders the pages under /pay in the layout that they share."""

import functools
from collections.abc import Awaitable, Callable, Mapping, Sequence
from typing import Any
from urllib.parse import urlencode
from zoneinfo import ZoneInfo

from fastapi import Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from starlette.types import Scope

from chassis.database import StorageError
from chassis.web import ProblemError, create_templates, problem
from csms.core.stations import Location, Station
from csms.features.payments import views
from csms.features.payments.payment import Payment, State
from csms.features.payments.urls import PaymentUrls
from csms.features.payments.views import PageContent
from csms.settings.payments import PaymentSettings
from csms.store.locations import Locations
from csms.store.stations import Stations

Endpoint = Callable[..., Awaitable[Response]]


class Layout:
    def __init__(
        self, settings: PaymentSettings, operator: str, urls: PaymentUrls, stations: Stations, locations: Locations
    ) -> None:
        self._settings, self._operator, self._urls = settings, operator, urls
        self._stations, self._locations = stations, locations
        self._templates = create_templates("csms.features.payments")
        # Read now, and not while serving.
        for name in self._templates.list_templates():
            self._templates.get_template(name)

    def render(
        self,
        content: PageContent,
        payment: Payment | None = None,
        *,
        place: str = "",
        own: Sequence[tuple[str, str]] = (),
    ) -> Response:
        """`own` are the links to the browser's payments, each with its label."""
        root = self._urls.root
        layout = {
            "operator": self._operator,
            "seller": self._settings.seller,
            "support": self._settings.support,
            "root": root.path,
            "home": root.netloc + root.path,
            "demo": (payment.provider if payment else self._settings.provider) == "demo",
            "view": content.view,
            "refresh": content.refresh,
            "place": place,
            "url": self._urls.path(payment) if payment else "",
            "reference": payment.id if payment and payment.state is not State.OPEN else "",
            "own": own,
        }
        page = self._templates.get_template(f"{content.template}.html").render(layout | dict(content.context))
        return HTMLResponse(page, content.status)

    async def payment_page(self, content: PageContent, payment: Payment) -> Response:
        return self.render(content, payment, place=views.place(*await self._site(payment), payment))

    async def general_page(self, content: PageContent, request: Request) -> Response:
        return self.render(content, own=[await self._link(each) for each in await self._urls.remembered(request)])

    async def _link(self, payment: Payment) -> tuple[str, str]:
        station, location = await self._site(payment)
        day = payment.created_at.astimezone(ZoneInfo(location.time_zone if location else "UTC"))
        state = "under way" if not payment.state.final else "receipt" if payment.session_id else "not started"
        return self._urls.path(payment), f"{day:%d %b %Y}, {views.place(station, location, payment)}: {state}"

    async def _site(self, payment: Payment) -> tuple[Station | None, Location | None]:
        station = await self._stations.get(payment.station_id)
        location_id = station and station.setup.location_id
        return station, await self._locations.get(location_id) if location_id else None

    def redirect(self, payment: Payment, fields: Mapping[str, str] | None = None) -> Response:
        return RedirectResponse(self._urls.path(payment) + (f"?{urlencode(fields)}" if fields else ""), 303)

    def refused(self, scope: Scope, error: ProblemError) -> Response:
        """Answer a request that is too broken to reach a route, or on which the server failed."""
        if scope["path"].startswith("/pay/webhooks/"):
            return problem(error.status, error.detail)
        return self.render(views.trouble(error.status) if error.status >= 500 else views.bad_code(error.status))

    def with_outage_page(self, endpoint: Endpoint) -> Endpoint:
        """While the database is down, answer with a page that leads back to the payment."""

        @functools.wraps(endpoint)
        async def answer(**arguments: Any) -> Response:
            try:
                return await endpoint(**arguments)
            except StorageError:
                return self.render(views.trouble(503, self._urls.link_path(arguments.get("link", ""))))

        return answer
