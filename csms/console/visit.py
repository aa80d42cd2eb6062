"""A request by a signed-in user: who they are, what they may do, and how they are answered."""

import asyncio
import hashlib
import re
from collections.abc import AsyncIterator, Callable, Coroutine
from dataclasses import dataclass
from functools import cached_property
from http import HTTPStatus
from typing import Annotated, Any
from urllib.parse import quote, unquote, urlencode, urlsplit

from fastapi import APIRouter, Depends, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse, JSONResponse, RedirectResponse
from fastapi.routing import iter_route_contexts
from starlette.datastructures import FormData
from starlette.exceptions import HTTPException

from chassis.credentials import digest, same_secret
from chassis.database import StorageError
from chassis.errors import UserError
from chassis.masking import mask
from chassis.web import ProblemError, create_templates, problem
from chassis.web.segments import SegmentRoute, escaped_path
from csms.api.access import Caller, needed_role
from csms.console import formats, forms
from csms.console.assets import Assets
from csms.console.backend import Backend, url
from csms.console.menu import MENU, Entry
from csms.core.roles import Role
from csms.features.users.sign_ins import SignIn, SignIns
from csms.features.users.store import Users
from csms.services import Services

UPLOAD = "/upload"
POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)

TEMPLATES = create_templates("csms.console")
TEMPLATES.filters.update(formats.FILTERS)
TEMPLATES.globals["url"] = url


@dataclass(frozen=True)
class Console:
    services: Services
    users: Users
    sign_ins: SignIns
    assets: Assets

    @cached_property
    def _routes(self) -> list[tuple[str, re.Pattern[str], Role]]:
        return [
            (method, route.path_regex, needed_role(route.original_route, method))
            for route in iter_route_contexts(self.services.api.routes)
            for method in route.methods or ()
        ]

    def allows(self, role: Role, method: str, target: str) -> bool:
        """Say whether the API has this route, and would let the role use it."""
        path = target.partition("?")[0]
        return next(
            (role.covers(needed) for its, fits, needed in self._routes if its == method and fits.match(path)), False
        )

    def cookie(self, purpose: str) -> str:
        # Browsers share cookies between the ports of a host, where two operators may run side by side.
        return f"csms_{self.services.settings.operator.party}_{purpose}"

    def set_cookie(self, request: Request, response: Response, purpose: str, value: str, seconds: int | None) -> None:
        public = urlsplit(self.services.settings.http.base_url)
        secure = request.url.scheme == "https" or (public.scheme, public.hostname) == ("https", request.url.hostname)
        response.set_cookie(self.cookie(purpose), value, seconds, secure=secure, httponly=True, samesite="lax")

    async def render(self, request: Request, template: str, **values: Any) -> str:
        theme = request.cookies.get("csms_theme")
        shared = {
            "operator": self.services.settings.operator,
            "assets": f"/assets/{self.assets.version}",
            "theme": theme if theme in ("light", "dark") else None,
        }
        # A template is read and compiled when it is first used, and a long page takes milliseconds.
        return await asyncio.to_thread(lambda: TEMPLATES.get_template(template).render(shared | values))


def console_of(request: Request) -> Console:
    console: Console = request.app.state.console
    return console


def address_of(request: Request) -> str:
    return request.client.host if request.client else ""


def local_path(target: str) -> str:
    """Return the target if it is on this site, and else the overview."""
    return target if re.fullmatch(r"/(?![/\\])[!-~]*", target) else "/"


def check_origin(request: Request, form: FormData, secret: str) -> None:
    """Refuse a form that is not from one of our own pages."""
    elsewhere = request.headers.get("sec-fetch-site", "same-origin") not in ("same-origin", "none")
    if elsewhere or not secret or not same_secret(str(form.get("_csrf", "")), csrf_token(secret)):
        raise ProblemError(403, "This form is out of date, or came from another site. Reload the page and try again.")


def csrf_token(secret: str) -> str:
    return digest(f"form:{secret}")


class Visit:
    def __init__(self, request: Request, secret: str, sign_in: SignIn) -> None:
        self.request, self.secret = request, secret
        self.console = console_of(request)
        self.user, self.zone = sign_in.user, sign_in.zone
        self.csrf = csrf_token(secret)
        self.api = Backend(request, Caller(self.user.name, self.user.role))
        self.path = escaped_path(request.scope)
        self.query = {name: value.strip() for name, value in request.query_params.items() if value.strip()}
        self.form = FormData()
        self._by_script = "x-console" in request.headers
        self.message = "" if self._by_script else unquote(request.cookies.get(self.console.cookie("message"), ""))

    def may(self, method: str, target: str) -> bool:
        return self.console.allows(self.user.role, method, target)

    @property
    def menu(self) -> list[tuple[str, list[Entry]]]:
        groups = ((name, [each for each in entries if self.may("GET", each.needs)]) for name, entries in MENU.items())
        return [(name, entries) for name, entries in groups if entries]

    def here(self, **changes: str | None) -> str:
        """Return this page's URL with some parameters changed."""
        query = urlencode({name: value for name, value in (self.query | changes).items() if value})
        return f"{self.path}?{query}" if query else self.path

    def asked(self, *names: str) -> dict[str, str]:
        """Return these of the URL's parameters, where they are given."""
        return {name: self.query[name] for name in names if name in self.query}

    def typed(self, name: str) -> str:
        value = self.form.get(name)
        return value if isinstance(value, str) else ""

    def document(self) -> dict[str, Any]:
        texts = ((name, value) for name, value in self.form.multi_items() if isinstance(value, str))
        return forms.document(texts, self.zone)

    async def page(self, template: str, status_code: int = 200, **values: Any) -> Response:
        html = (await self.console.render(self.request, template, visit=self, **values)).encode(errors="replace")
        version = f'"{hashlib.blake2b(html, digest_size=12).hexdigest()}"'
        if status_code == 200 and self.request.headers.get("if-none-match", "").removeprefix("W/") == version:
            return Response(status_code=304, headers={"ETag": version})
        response = HTMLResponse(html, status_code, {"ETag": version})
        if self.message:
            response.delete_cookie(self.console.cookie("message"))
        return response

    async def show(self, template: str, **values: Any) -> Response:
        """Answer a form with something to read, such as a new key."""
        if not self._by_script:
            return await self.page("answer.html", part=template, **values)
        return JSONResponse({"html": await self.console.render(self.request, template, visit=self, **values)})

    def done(self, message: str, then: str = "") -> Response:
        """Answer a form that worked. With no `then`, the user stays on its page."""
        if self._by_script and not then:
            return JSONResponse({"message": message})
        back = urlsplit(self.request.headers.get("referer", ""))._replace(scheme="", netloc="").geturl()
        target = local_path(then or back)
        response = JSONResponse({"location": target}) if self._by_script else RedirectResponse(target, 303)
        self.console.set_cookie(self.request, response, "message", quote(message[:300]), 30)
        return response


async def _visit(request: Request) -> AsyncIterator[Visit]:
    console = console_of(request)
    secret = request.cookies.get(console.cookie("user"), "")
    active = request.headers.get("x-console") != "live"
    if not secret or not (sign_in := await console.sign_ins.find(secret, active=active)):
        raise ProblemError(401, "You are signed out. Sign in again in another tab, then reload this page.")
    request.state.visit = visit = Visit(request, secret, sign_in)
    if request.method == "GET":
        yield visit
        return
    # Only a file may be as large as an upload's limit: it goes to disk, where fields would fill the memory.
    upload = request.url.path == UPLOAD
    if upload and not request.headers.get("content-type", "").startswith("multipart/form-data"):
        raise ProblemError(415, "This address takes a form with a file.")
    async with request.form(max_files=1, max_fields=20 if upload else forms.MAX_FIELDS) as visit.form:
        check_origin(request, visit.form, secret)
        yield visit


Visitor = Annotated[Visit, Depends(_visit)]


class _PageRoute(SegmentRoute):
    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def answer(request: Request) -> Response:
            try:
                response = await handle(request)
            except HTTPException as error:
                response = await _refusal(request, error.status_code, error.detail, getattr(error, "members", {}))
            except RequestValidationError:
                response = await _refusal(request, 404, "There is no such page.", {})
            except UserError as error:
                response = await _refusal(request, 422, str(error), {})
            except StorageError:
                response = await _refusal(request, 503, "The database is not available. Try again shortly.", {})
            response.headers["Content-Security-Policy"] = POLICY
            return response

        return answer


async def _refusal(request: Request, status: int, detail: str, members: dict[str, Any]) -> Response:
    if "x-console" in request.headers:
        return problem(status, detail, **members)
    if status == 401:
        wanted = escaped_path(request.scope) + (f"?{request.url.query}" if request.url.query else "")
        return RedirectResponse(url("sign-in", next=wanted if request.method == "GET" else None), 303)
    values = {"heading": HTTPStatus(status).phrase.capitalize(), "detail": mask(detail)}
    if isinstance(visit := getattr(request.state, "visit", None), Visit):
        return await visit.page("error.html", status, **values)
    return HTMLResponse(await console_of(request).render(request, "error.html", **values), status)


def create_page_router() -> APIRouter:
    """Return a router whose refusals are pages, and whose answers carry the console's security policy."""
    return APIRouter(route_class=_PageRoute)
