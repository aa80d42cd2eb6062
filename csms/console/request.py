"""A request by a signed-in user: who they are, what they may do, and how they are answered."""

import asyncio
import hashlib
import re
from collections.abc import AsyncIterator, Callable, Container
from datetime import UTC, date, datetime, time, timedelta
from typing import Annotated, Any
from urllib.parse import quote, unquote, urlencode, urlsplit
from zoneinfo import ZoneInfo

import jinja2
from fastapi import Depends, Request, Response
from fastapi.responses import HTMLResponse, JSONResponse, RedirectResponse
from jinja2.runtime import Context
from markupsafe import Markup
from starlette.datastructures import FormData

from chassis.credentials import digest, same_secret
from chassis.web import ProblemError
from chassis.web.segments import escaped_path
from csms.api.zones import find_zone
from csms.console import edits, formats, forms
from csms.console.api_client import ApiClient
from csms.console.shell import SignIn, Values, console_of
from csms.console.site_zones import SiteZones, Thing

UPLOAD = "/upload"


def local_path(target: str) -> str:
    """Return the target if it is on this site, and else the overview."""
    return target if re.fullmatch(r"/(?![/\\])[!-~]*", target) else "/"


def check_csrf(request: Request, form: FormData, secret: str) -> None:
    """Refuse a form that is not from one of our own pages."""
    elsewhere = request.headers.get("sec-fetch-site", "same-origin") not in ("same-origin", "none")
    if elsewhere or not secret or not same_secret(str(form.get("_csrf", "")), csrf_token(secret)):
        raise ProblemError(403, "This form is out of date, or came from another site. Reload the page and try again.")


def csrf_token(secret: str) -> str:
    return digest(f"form:{secret}")


class ConsoleRequest:
    """Templates know it as `request`."""

    def __init__(self, http: Request, sign_in: SignIn) -> None:
        self.http, self.console = http, console_of(http)
        self.user, self.zone, self.secret = sign_in.user, sign_in.zone, sign_in.secret
        self.page_zone = self.zone
        """The zone of the site that the page or the form is about. With no site it is `zone`, the viewer's."""
        self._site_zones = SiteZones()
        self.csrf = csrf_token(sign_in.secret)
        self.api = ApiClient(http, sign_in.user)
        self.path = escaped_path(http.scope)
        self.query = {name: value.strip() for name, value in http.query_params.items() if value.strip()}
        self.form = FormData()
        self.by_script = "x-console" in http.headers
        self.flash = "" if self.by_script else unquote(http.cookies.get(self.console.cookie("message"), ""))
        """What the form before this page left to be said."""

    def may(self, method: str, target: str) -> bool:
        return self.console.allows(self.user.role, method, target)

    @property
    def charger_url(self) -> str:
        """Where chargers connect, if they reach this machine by the name that the browser used."""
        if self.console.ocpp.trusted_proxies:
            return "wss://YOUR-PROXY/ocpp"
        listen = self.console.ocpp.listen
        host = (self.http.url.hostname or "") if listen.host in ("0.0.0.0", "::") else listen.host
        return f"ws://{f'[{host}]' if ':' in host else host}:{listen.port}/ocpp"

    def url_with(self, **changes: str | None) -> str:
        """Return this page's URL with some parameters changed."""
        query = urlencode({name: value for name, value in (self.query | changes).items() if value})
        return f"{self.path}?{query}" if query else self.path

    def params(self, *names: str) -> dict[str, str]:
        """Return these of the URL's parameters, where they are given."""
        return {name: self.query[name] for name in names if name in self.query}

    def zone_of(self, site: Thing | None) -> ZoneInfo:
        """Return the zone of a row's site, or with no row, the page's."""
        return self.page_zone if site is None else self._site_zones.of(site) or self.zone

    def local_times(self, text: str) -> str:
        """Return a refusal of the API's with its times in the page's or the form's zone."""
        return formats.without_stamps(text, self.page_zone, self.zone)

    def days(self) -> dict[str, date]:
        """Return the days that begin and follow the URL's `from` and `to`, as the API's `since` and `until`."""
        bounds = {}
        for name, bound, days in (("from", "since", 0), ("to", "until", 1)):
            if name in self.query:
                try:
                    bounds[bound] = date.fromisoformat(self.query[name]) + timedelta(days=days)
                except (ValueError, OverflowError):
                    bounds[bound] = date.min
                if not 1970 < bounds[bound].year < 9000:
                    raise ProblemError(422, f"{name.title()}: Write a date such as 2030-12-24.")
        return bounds

    def period(self) -> dict[str, str]:
        """Return `days` as times. They begin in the page's zone."""
        starts = {bound: datetime.combine(day, time(), self.page_zone) for bound, day in self.days().items()}
        return {bound: at.astimezone(UTC).isoformat() for bound, at in starts.items()}

    async def enter_site(self, station: str | None = None, location: str | None = None) -> None:
        """Take the page's zone from the site that a filter or a form names, if it names one."""
        site = {"station": station, "location_id": location}
        self.page_zone = (await SiteZones.load(self.console.calendars, [site])).of(site) or self.page_zone

    async def take_form_zone(self) -> None:
        """A form's times are in its `_zone`, or at the station that is typed in the field that `_zone_of` names."""
        if name := self.field("_zone"):
            named = await asyncio.to_thread(find_zone, name)
            self.page_zone = named or self.zone
        if station := self.field(self.field("_zone_of")).strip():
            await self.enter_site(station)

    def field(self, name: str) -> str:
        value = self.form.get(name)
        return value if isinstance(value, str) else ""

    def fields(self) -> list[tuple[str, str]]:
        return [(name, value) for name, value in self.form.multi_items() if isinstance(value, str)]

    def document(self, only: Container[str] | None = None) -> dict[str, Any]:
        """Return what the form's fields say, or `only` some of its properties."""
        fields = (
            each
            for each in self.fields()
            if only is None or forms.property_of(each[0]) in only or each[0].startswith("_")
        )
        return forms.document(fields, self.page_zone)

    def changes(self) -> dict[str, Any]:
        """Return the properties that the user changed in a form with `edits`. One that was emptied is None."""
        names = edits.changed(edits.read_snapshot(self.field("_was")), self.fields())
        return dict.fromkeys(names) | self.document(names)

    @property
    def came_from(self) -> str:
        """The page that the form was on."""
        return local_path(urlsplit(self.http.headers.get("referer", ""))._replace(scheme="", netloc="").geturl())

    async def render(self, template: str, status_code: int = 200, **values: Any) -> Response:
        panels = await self._load_panels(template, values)
        html = (await self.console.render(self.http, template, request=self, panels=panels, **values)).encode(
            errors="replace"
        )
        version = f'"{hashlib.blake2b(html, digest_size=12).hexdigest()}"'
        if status_code == 200 and self.http.headers.get("if-none-match", "").removeprefix("W/") == version:
            return Response(status_code=304, headers={"ETag": version})
        response = HTMLResponse(html, status_code, {"ETag": version})
        if self.flash:
            response.delete_cookie(self.console.cookie("message"))
        return response

    async def render_answer(self, template: str, **values: Any) -> Response:
        """Answer a form with something to read, such as a new key."""
        if not self.by_script:
            return await self.render("answer.html", part=template, **values)
        return JSONResponse({"html": await self.console.render(self.http, template, request=self, **values)})

    def ask(self, question: str | None) -> Response:
        """Answer a form's `ask`. With no question, the form is sent at once."""
        return JSONResponse({"question": question})

    def done(self, message: str, then: str = "") -> Response:
        """Answer a form that worked. With no `then`, the user stays on its page."""
        if self.by_script and not then:
            return JSONResponse({"message": message})
        target = local_path(then or self.field("_back") or self.came_from)
        response = JSONResponse({"location": target}) if self.by_script else RedirectResponse(target, 303)
        self.console.set_cookie(self.http, response, "message", quote(message[:300]), 30)
        return response

    async def _load_panels(self, page: str, values: Values) -> Callable[..., Markup]:
        """Fetch what the page's panels need, and all rows' zones. Return the function that shows the panels."""
        loaded = [(each, await each.load(self, values) if each.load else {}) for each in self.console.panels_on(page)]
        shown = [*values.values(), *(value for _, own in loaded for value in own.values())]
        self._site_zones = await SiteZones.load(self.console.calendars, shown)
        self.page_zone = self._site_zones.of_page(values) or self.page_zone

        @jinja2.pass_context
        def panels(context: Context, slot: str, **more: Any) -> Markup:
            shown = (
                context.environment.get_template(panel.template).render(context.get_all() | own | more).strip()
                for panel, own in loaded
                if panel.slot == slot
            )
            return Markup("\n".join(filter(None, shown)))

        return panels


async def _signed_in(http: Request) -> AsyncIterator[ConsoleRequest]:
    if not (sign_in := await console_of(http).authenticate(http)):
        raise ProblemError(401, "You are signed out. Sign in again in another tab, then reload this page.")
    http.state.signed_in = request = ConsoleRequest(http, sign_in)
    if http.method == "GET":
        yield request
        return
    # Only a file may be as large as an upload's limit: it goes to disk, where fields would fill the memory.
    upload = http.url.path == UPLOAD
    if upload and not http.headers.get("content-type", "").startswith("multipart/form-data"):
        raise ProblemError(415, "This address takes a form with a file.")
    async with http.form(max_files=1, max_fields=20 if upload else forms.MAX_FIELDS) as request.form:
        check_csrf(http, request.form, sign_in.secret)
        await request.take_form_zone()
        yield request


SignedIn = Annotated[ConsoleRequest, Depends(_signed_in)]
"""A page's parameter. A stranger is sent to the sign-in page instead."""
