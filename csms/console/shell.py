"""The frame that all pages share, and what the core and the features have added to it."""

import asyncio
import re
from collections import defaultdict
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter
from typing import TYPE_CHECKING, Any
from urllib.parse import quote, urlsplit
from zoneinfo import ZoneInfo

import jinja2
from fastapi import APIRouter, Request, Response
from fastapi.routing import iter_route_contexts

from chassis.settings import OperatorSettings
from chassis.web import create_templates
from csms.api.access import Caller, needed_role
from csms.api.zones import Calendars
from csms.console import edits, formats
from csms.console.api_client import url
from csms.console.assets import Assets
from csms.core.roles import Role
from csms.settings.ocpp import OcppSettings

if TYPE_CHECKING:
    from csms.console.request import ConsoleRequest

Values = dict[str, Any]
"""What a template is rendered with."""


@dataclass(frozen=True, slots=True)
class SignIn:
    """Who a browser is signed in as. Only that browser knows `secret`, from which its forms' CSRF token is made."""

    user: Caller
    zone: ZoneInfo
    secret: str


@dataclass(frozen=True, slots=True)
class MenuEntry:
    """It is shown to those who may read the API's route `needs`. `key` follows `g` on the keyboard.

    It is marked as current on the pages under its path, and on those whose template sets `section` to that path.
    """

    group: str
    order: int
    label: str
    path: str
    icon: str
    needs: str
    key: str | None = None


@dataclass(frozen=True, slots=True)
class Tab:
    """One of the views of the section whose menu entry has the path `section`."""

    section: str
    order: int
    label: str
    path: str


@dataclass(frozen=True, slots=True)
class Panel:
    """A template that is shown where the template `page` says `{{ panels(slot) }}`.

    It sees the page's values, and those that `load` returns when it is given the page's.
    """

    page: str
    slot: str
    template: str
    load: Callable[["ConsoleRequest", Values], Awaitable[Values]] | None = None
    order: int = 0


@dataclass(frozen=True, slots=True)
class BulkAction:
    """A request that can be sent for several stations at once. `{each}` in its path is a station's id.

    `question` confirms its effect. In a text, `{stations}` becomes "3 stations". A function is given those words.
    """

    label: str
    method: str
    path: str
    question: str | Callable[["ConsoleRequest", str], Awaitable[str]]
    body: Mapping[str, Any] | None = None
    done: str = ""
    """What is still to happen at the stations that took the request."""


async def _nobody(request: Request) -> None:
    return None


class Console:
    """A feature's `add_pages` adds to its lists. They are served once every feature is installed."""

    def __init__(
        self,
        operator: OperatorSettings,
        ocpp: OcppSettings,
        base_url: str,
        api: APIRouter,
        calendars: Calendars,
        assets: Assets,
    ) -> None:
        self.operator, self.ocpp, self.calendars, self.assets = operator, ocpp, calendars, assets
        self._public_url, self._api = urlsplit(base_url), api
        self.authenticate: Callable[[Request], Awaitable[SignIn | None]] = _nobody
        """Whoever sets it also serves /sign-in, /sign-out and /profile."""
        self.routers: list[APIRouter] = []
        self.menu: list[MenuEntry] = []
        self.tabs: list[Tab] = []
        self.panels: list[Panel] = []
        self.bulk_actions: dict[str, BulkAction] = {}
        self.upload_errors: dict[str, Callable[[str], str]] = {}
        """Rewords for the form's user why the API refused a file, by the path that the file was sent to."""

        self._folders: dict[str, jinja2.BaseLoader] = {}
        self.templates = create_templates("csms.console")
        self.templates.loader = jinja2.ChoiceLoader(
            [jinja2.PackageLoader("csms.console"), jinja2.PrefixLoader(self._folders)]
        )
        self.templates.filters.update(formats.FILTERS)
        self.templates.globals.update(url=url, snapshot=edits.snapshot, tabs=self._tabs_of)

    def add_templates(self, package: str, folder: str = "templates") -> None:
        """Make the files in a folder of `csms.features.NAME` known as NAME/FILE."""
        self._folders[package.rpartition(".")[2]] = jinja2.PackageLoader(package, folder)

    def _tabs_of(self, section: str, id: str = "") -> list[tuple[str, str]]:
        tabs = sorted((tab for tab in self.tabs if tab.section == section), key=attrgetter("order"))
        return [(tab.label, tab.path.format(id=quote(id, safe=""))) for tab in tabs]

    def menu_for(self, role: Role) -> dict[str, list[MenuEntry]]:
        """Return the entries that the role may use, by group."""
        groups = defaultdict(list)
        for entry in sorted(self.menu, key=attrgetter("order")):
            if self.allows(role, "GET", entry.needs):
                groups[entry.group].append(entry)
        return groups

    def panels_on(self, page: str) -> list[Panel]:
        return sorted((panel for panel in self.panels if panel.page == page), key=attrgetter("order"))

    @cached_property
    def _routes(self) -> list[tuple[str, re.Pattern[str], Role]]:
        return [
            (method, route.path_regex, needed_role(route.original_route, method))
            for route in iter_route_contexts(self._api.routes)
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
        return f"csms_{self.operator.party}_{purpose}"

    def set_cookie(self, request: Request, response: Response, purpose: str, value: str, seconds: int | None) -> None:
        public = self._public_url
        secure = request.url.scheme == "https" or (public.scheme, public.hostname) == ("https", request.url.hostname)
        response.set_cookie(self.cookie(purpose), value, seconds, secure=secure, httponly=True, samesite="lax")

    async def render(self, request: Request, template: str, /, **values: Any) -> str:
        theme = request.cookies.get("csms_theme")
        shared = {
            "operator": self.operator,
            "assets": f"/assets/{self.assets.version}",
            "theme": theme if theme in ("light", "dark") else None,
        }
        # A template is read and compiled when it is first used, and a long page takes milliseconds.
        return await asyncio.to_thread(lambda: self.templates.get_template(template).render(shared | values))


def console_of(request: Request) -> Console:
    console: Console = request.app.state.console
    return console
