"""One connected partner, and calls to its modules."""

import asyncio
from collections.abc import AsyncIterator, Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Any, TypeVar
from urllib.parse import quote

import orjson
import structlog
from sqlalchemy import Row
from yarl import URL

from roaming.ocpi.client import TIMEOUT, Answer, Client, RejectedError, UnavailableError, routing_headers, sole
from roaming.ocpi.extension import has_extension, without_extension
from roaming.ocpi.models import (
    BusinessDetails,
    Credentials,
    CredentialsRole,
    Endpoint,
    Interface,
    Model,
    Owned,
    Role,
    format_time,
)
from roaming.ocpi.paging import ITEM_LIMIT, read_pages
from roaming.ocpi.pauses import Pause, PausedError, Pauses
from roaming.ocpi.status import MalformedError

log = structlog.get_logger()
M = TypeVar("M", bound=Model)
OBJECT_LIMIT = 2 << 20
_PAGE_SIZE = 1000
_FAULTY_PAGES_LOGGED = 20
_PARSED_AT_ONCE = 20
_WAITS_FOR_A_PAGE = 3


@dataclass(frozen=True)
class Identity:
    """Who we are to our partners."""

    role: Role
    country_code: str
    party_id: str
    name: str
    public_url: str

    @property
    def party(self) -> str:
        return f"{self.country_code}-{self.party_id}"

    @property
    def peer_role(self) -> Role:
        return Role.EMSP if self.role is Role.CPO else Role.CPO

    @property
    def ocpi_url(self) -> str:
        return self.public_url.rstrip("/") + "/ocpi"

    @property
    def versions_url(self) -> str:
        return self.ocpi_url + "/versions"

    def credentials(self, token: str) -> Credentials:
        details = BusinessDetails(name=self.name or self.party)
        role = CredentialsRole(
            role=self.role, country_code=self.country_code, party_id=self.party_id, business_details=details
        )
        return Credentials(token=token, url=self.versions_url, roles=[role])


def module_urls(endpoints: Sequence[Endpoint]) -> dict[tuple[str, Interface], str]:
    """The URL of each interface. An endpoint with no role stands for both, unless another has that role."""
    urls: dict[tuple[str, Interface], str] = {}
    for endpoint in sorted(endpoints, key=lambda endpoint: endpoint.role is not None):
        module = endpoint.identifier.lower()
        # Credentials has no sides, and the extension names none for oprf.
        sided = endpoint.role is not None and module not in ("credentials", "oprf")
        for side in Interface:
            if not sided or side is endpoint.role:
                urls[module, side] = endpoint.url
    if vehicles := urls.get(("vehicles", Interface.SENDER)):
        # The extension never says where oprf is listed; its examples put it next to vehicles.
        url = URL(vehicles)
        sibling = url.with_path(url.raw_path.rstrip("/").rpartition("/")[0] + "/oprf", encoded=True)
        urls.setdefault(("oprf", Interface.SENDER), str(sibling))
    return urls


class Partner:
    """Lives as long as its connection, and follows its stored row."""

    def __init__(self, row: Row[Any], us: Identity, store_pause: Callable[["Partner", Pause], object]) -> None:
        self.id: str = row.id
        self.pauses = Pauses(partial(store_pause, self))
        self.client = Client("", ())
        self.discovery_error: str | None = None
        # Why it is being left out of something for failing, if it is.
        self.skipped: str | None = None
        self._us = us
        self.follow(row)

    def follow(self, row: Row[Any]) -> None:
        self.name: str = row.name
        self.parties: frozenset[str] = frozenset(row.parties)
        self.versions_url: str = row.versions_url
        self.token: str = row.token
        self.their_token_digest: str = row.their_token_digest
        self.switches: Mapping[str, Any] = row.switches
        self.configured = row.settings_digest is not None
        self.connected_at: datetime = row.connected_at
        self.discovered_at: datetime | None = row.discovered_at
        self.endpoints = [Endpoint.parse(endpoint) for endpoint in row.endpoints]
        self.has_extension = has_extension(endpoint.identifier for endpoint in self.endpoints)
        self.extension_changed_at: datetime | None = row.extension_changed_at
        self.failed_polls: Mapping[str, Any] = row.failed_polls or {}
        self.pauses.follow(row.pauses or {})
        self._urls = module_urls(self.endpoints)
        self._sign_url: URL | None = None
        self._routing = routing_headers(self._us.party, self.id)
        own = (row.versions_url, *self._urls.values(), *row.switches.get("extra_hosts", ()))
        self.client.configure(row.token, own, plain_token=row.plain_token)

    def __repr__(self) -> str:
        return f"<Partner {self.id}>"

    def owns(self, party: str) -> bool:
        return party.upper() in self.parties

    def offers(self, module: str, side: Interface) -> bool:
        return (module, side) in self._urls

    def may_offer(self, module: str, side: Interface) -> bool:
        """Whether a push is worth queueing: also true while its modules are not known."""
        return self.discovered_at is None or self.offers(module, side)

    def own_url(self, text: str) -> URL | None:
        """The URL, if it is on one of this partner's hosts."""
        try:
            url = URL(text)
            return url if self.client.reaches(url) else None
        except ValueError:
            return None

    def url(self, module: str, side: Interface, *path: str) -> URL:
        base = self._urls.get((module, side))
        if base is None:
            if self.discovered_at is None:
                raise UnavailableError(f"its endpoints are not known yet: {self.discovery_error or 'discovery is on'}")
            raise RejectedError(f"it has no {module} module as {side.lower()}")
        url = URL(base)
        if not path:
            return url
        # Dots are escaped when alone, or an id would climb the path.
        parts = (quote(part, safe="*") if part.strip(".") else "%2E" * len(part) for part in path)
        return url.with_path("/".join((url.raw_path.rstrip("/"), *parts)), encoded=True, keep_query=True)

    async def sign(self, element: bytes, *, timeout: float = TIMEOUT) -> Any:
        """Have a blinded element signed, and return the answer's object."""
        # Kept, because every plug-in goes to it at every eMSP.
        if self._sign_url is None:
            self._sign_url = self.url("oprf", Interface.SENDER, "sign")
        body = {"blinded_element": element.hex()}
        return sole((await self._request("oprf", "POST", self._sign_url, body, timeout=timeout)).data)

    async def call(
        self,
        method: str,
        module: str,
        side: Interface,
        *path: str,
        query: Mapping[str, str] | None = None,
        body: object = None,
        to: str | None = None,
        timeout: float = TIMEOUT,
    ) -> Any:
        """Return the answer's object, or raise a `PartnerError`. `to` picks one of the partner's parties."""
        url = self.url(module, side, *path)
        kind = "authorize" if (method, module) == ("POST", "tokens") else module
        answer = await self._request(kind, method, url.update_query(query) if query else url, body, to, timeout)
        return sole(answer.data)

    async def post_result(self, url: URL, result: object) -> None:
        """Send a command's result to the `response_url` that the partner gave us."""
        await self._request("commands", "POST", url, result)

    async def get_page(self, module: str, url: URL, *, timeout: float = TIMEOUT) -> Answer:
        return await self._request(f"{module} list", "GET", url, timeout=timeout)

    async def pages(
        self,
        module: str,
        model: type[M],
        *,
        since: datetime | None = None,
        until: datetime | None = None,
        item_limit: int = ITEM_LIMIT,
    ) -> AsyncIterator[list[M]]:
        """Yield a module's objects page by page, without those that are malformed or another party's."""
        query = {"limit": str(_PAGE_SIZE)} | ({"date_from": format_time(since)} if since else {})
        query |= {"date_to": format_time(until)} if until else {}
        url, begun = self.url(module, Interface.SENDER).update_query(query), False

        async def get(page: URL) -> Answer:
            # If we began anew after each pause, a list that is longer than the partner's rate limit would never end.
            for _ in range(_WAITS_FOR_A_PAGE if begun else 0):
                try:
                    return await self.get_page(module, page)
                except PausedError as error:
                    await error.wait()
            return await self.get_page(module, page)

        logged = 0
        async for items in read_pages(get, url, item_limit=item_limit):
            begun = True
            good, first_fault = [], None
            for number, item in enumerate(items, 1):
                try:
                    good.append(self._own_object(model, item))
                except MalformedError as error:
                    first_fault = first_fault or str(error)
                if number % _PARSED_AT_ONCE == 0:
                    await asyncio.sleep(0)
            if first_fault and logged < _FAULTY_PAGES_LOGGED:
                logged += 1
                skipped = len(items) - len(good)
                log.warning("objects skipped", partner=self.id, module=module, count=skipped, first=first_fault)
            yield good

    def _own_object(self, model: type[M], item: object) -> M:
        try:
            size = len(orjson.dumps(item))
        except orjson.JSONEncodeError:
            raise MalformedError("An object is nested too deeply") from None
        if size > OBJECT_LIMIT:
            raise MalformedError(f"An object has at most {OBJECT_LIMIT >> 20} MiB")
        parsed = model.parse(item)
        if isinstance(parsed, Owned) and not self.owns(parsed.party):
            raise MalformedError(f"It belongs to {parsed.party}")
        return parsed

    async def _request(
        self, kind: str, method: str, url: URL, body: object = None, to: str | None = None, timeout: float = TIMEOUT
    ) -> Answer:
        """Raise `PausedError` at once while the partner wants no requests of this kind."""
        self.pauses.check(kind)
        headers = routing_headers(self._us.party, to) if to else self._routing
        content = body.to_json() if isinstance(body, Model) else body
        if not self.has_extension:
            content = without_extension(content)
        try:
            return await self.client.request(method, url, content, headers=headers, timeout=timeout)
        except UnavailableError as error:
            self.pauses.note(kind, error)
            raise
