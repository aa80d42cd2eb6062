"""Requests to one partner, over a bounded pool of connections that no other partner shares."""

import asyncio
import base64
import uuid
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Self

import aiohttp
import orjson
from yarl import URL

from chassis import clock
from chassis.masking import mask
from chassis.retry_after import retry_after
from chassis.text import NOT_TEXT
from roaming.ocpi.hosts import origin

CONNECTIONS = 64
TIMEOUT = 15.0
RESPONSE_LIMIT = 8 * 2**20
# No real answer of that size has as many, and each takes 100 bytes or more once it is parsed.
VALUE_LIMIT = 1_000_000
USER_AGENT = "csms"
_QUOTED = 200


class PartnerError(Exception):
    """A request to a partner that did not succeed."""

    def __init__(self, message: str, *, http: int | None = None, status: int | None = None) -> None:
        super().__init__(message)
        self.http = http
        self.status = status
        self.retry_after = 0.0


class UnavailableError(PartnerError):
    """The partner gave no usable answer. It may give one later."""


class TooLargeError(UnavailableError):
    """The answer is beyond `RESPONSE_LIMIT` or `VALUE_LIMIT`."""


class RejectedError(PartnerError):
    """The partner understood the request and said no. It would say no again."""


@dataclass(frozen=True, slots=True)
class Answer:
    data: Any
    total: int | None = None
    next_page: URL | None = None


def routing_headers(sender: str, receiver: str) -> dict[str, str]:
    """The headers that tell a hub who writes to whom. Parties are written like NL-CPO."""
    return {
        "OCPI-from-country-code": sender[:2],
        "OCPI-from-party-id": sender[3:],
        "OCPI-to-country-code": receiver[:2],
        "OCPI-to-party-id": receiver[3:],
    }


def sole(data: Any) -> Any:
    """Some platforms wrap every answer in a list, even one that is a single object."""
    return data[0] if isinstance(data, list) and len(data) == 1 else data


class Client:
    """Sends a partner's token to that partner's own hosts and nowhere else."""

    def __init__(self, token: str, urls: Iterable[str], *, plain_token: bool = False) -> None:
        self._session: aiohttp.ClientSession | None = None
        self._closed = False
        # Why the latest request got no answer, and when one last got any.
        self.error: str | None = None
        self.answered_at: datetime | None = None
        self.configure(token, urls, plain_token=plain_token)

    def configure(self, token: str, urls: Iterable[str], *, plain_token: bool = False) -> None:
        """Use this token from now on, for the hosts of these URLs."""
        self._authorization = "Token " + (token if plain_token else base64.b64encode(token.encode()).decode())
        self._origins = frozenset(origin(URL(url)) for url in urls)

    def reaches(self, url: URL) -> bool:
        return url.raw_user is None and url.raw_password is None and origin(url) in self._origins

    async def request(
        self,
        method: str,
        url: URL,
        body: object = None,
        *,
        headers: Mapping[str, str] | None = None,
        timeout: float = TIMEOUT,
    ) -> Answer:
        """Return what a successful answer holds, or raise a `PartnerError`."""
        if not self.reaches(url):
            raise RejectedError(f"{url.host} is not one of the partner's own hosts")
        try:
            answer = await self._exchange(method, url, body, headers, timeout)
        except RejectedError:
            self.error, self.answered_at = None, clock.now()
            raise
        except UnavailableError as error:
            self.error = str(error)
            raise
        self.error, self.answered_at = None, clock.now()
        return answer

    async def _exchange(
        self, method: str, url: URL, body: object, headers: Mapping[str, str] | None, timeout: float
    ) -> Answer:
        request_id = str(uuid.uuid4())
        sent = {"Authorization": self._authorization, "X-Request-ID": request_id, "X-Correlation-ID": request_id}
        if headers:
            sent.update(headers)
        content = None
        if body is not None:
            content, sent["Content-Type"] = orjson.dumps(body), "application/json"
        try:
            # One limit for the whole exchange: a reply that drips would outlast a limit per read.
            async with (
                asyncio.timeout(timeout),
                self._pool().request(method, url, data=content, headers=sent, allow_redirects=False) as response,
            ):
                data = _open_envelope(response, await _read(response))
                return _page(response, data) if method == "GET" else Answer(data)
        except TimeoutError:
            raise UnavailableError(f"no answer within {timeout:.3g} s") from None
        except aiohttp.ClientConnectorError as error:
            cause = error.os_error.strerror or type(error.os_error).__name__
            raise UnavailableError(f"cannot connect to {url.host}:{url.port}: {cause}") from None
        except (aiohttp.ClientError, OSError, ValueError) as error:
            raise UnavailableError(f"the exchange broke off ({type(error).__name__})") from None

    async def close(self) -> None:
        self._closed = True
        if self._session:
            await self._session.close()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    def _pool(self) -> aiohttp.ClientSession:
        if self._closed:
            raise UnavailableError("the connection is closed")
        if self._session is None:
            self._session = aiohttp.ClientSession(
                connector=aiohttp.TCPConnector(limit=CONNECTIONS, ttl_dns_cache=60),
                cookie_jar=aiohttp.DummyCookieJar(),
                timeout=aiohttp.ClientTimeout(),
                headers={"User-Agent": USER_AGENT, "Accept": "application/json"},
            )
        return self._session


async def _read(response: aiohttp.ClientResponse) -> bytearray:
    content = bytearray()
    while chunk := await response.content.read(2**16):
        content += chunk
        if len(content) > RESPONSE_LIMIT:
            raise TooLargeError(f"the answer is larger than {RESPONSE_LIMIT // 2**20} MiB")
    if len(content) > VALUE_LIMIT and sum(map(content.count, (b",", b"[", b"{"))) > VALUE_LIMIT:
        raise TooLargeError(f"the answer has more than {VALUE_LIMIT:,} values")
    return content


def _open_envelope(response: aiohttp.ClientResponse, content: bytearray) -> Any:
    http = response.status
    try:
        envelope = orjson.loads(content)
    except orjson.JSONDecodeError:
        envelope = None
    if not isinstance(envelope, dict):
        envelope = {}
    status = whole_number(envelope.get("status_code"))
    kind = status and status // 1000
    # Some platforms take a push without an envelope. A bare 200 may be a proxy's page, and does not count.
    if (200 <= http < 300 and kind == 1) or (http in (201, 204) and status is None and response.method != "GET"):
        return envelope.get("data")
    message = f"HTTP {http}, " + (f"status {status}" if status else "not an OCPI answer")
    if said := envelope.get("status_message") or _framework_detail(envelope.get("detail")):
        message += ": " + mask(NOT_TEXT.sub("", str(said)[: 2 * _QUOTED]))[:_QUOTED]
    # A wrong token, or a 404 from a proxy, is put right on one side or the other: the request itself is fine.
    final = http < 500 and http not in (401, 403, 408, 429) and (kind == 2 or http in (400, 409, 413, 422))
    error = (RejectedError if final else UnavailableError)(message, http=http, status=status)
    error.retry_after = retry_after(response.headers)
    raise error


def _framework_detail(detail: object) -> object:
    """Platforms that let their web framework refuse a request name the field at fault in its way."""
    if (
        isinstance(detail, list)
        and detail
        and isinstance(first := detail[0], dict)
        and isinstance(first.get("loc"), list)
    ):
        return f"{'.'.join(map(str, first['loc']))}: {first.get('msg')}"
    return detail


def _page(response: aiohttp.ClientResponse, data: Any) -> Answer:
    link = response.links.get("next")
    return Answer(data, whole_number(response.headers.get("X-Total-Count")), URL(link["url"]) if link else None)


def whole_number(value: object) -> int | None:
    if isinstance(value, str) and value.isascii() and value.isdigit() and len(value) < 19:
        return int(value)
    return value if isinstance(value, int) else None
