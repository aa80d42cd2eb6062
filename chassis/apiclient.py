"""A client of a running service's API, for commands."""

import contextlib
from collections.abc import Iterator
from typing import Any, Self
from urllib.parse import quote

import httpx

from chassis import keys
from chassis.errors import UserError
from chassis.settings import HttpSettings, StorageSettings


def segment(text: str) -> str:
    """Return the text as one segment of a path."""
    return quote(text, safe="").replace(".", "%2E")


class MissingError(UserError):
    """The server has no such thing."""


class ApiClient:
    """Paths start after /api/v1. Any failure is a UserError that gives the server's own explanation."""

    def __init__(self, http: HttpSettings, storage: StorageSettings, *, timeout: float = 120) -> None:
        self._url = f"http://{http.listen.local}"
        try:
            key = keys.api_key(http, storage, create=False)
        except UserError as error:
            raise UserError(f"{error}. Start the server first, and give this command the same --config") from error
        self._http = httpx.Client(
            base_url=f"{self._url}/api/v1",
            headers={"Authorization": f"Bearer {key}"},
            timeout=httpx.Timeout(timeout, connect=5),
            # The key is for this machine's server, not for a proxy.
            trust_env=False,
            # It is plain HTTP, and loading the system's certificates would slow every command.
            verify=False,
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._http.close()

    def request(self, method: str, path: str, body: Any = None, **options: Any) -> Any:
        """Return the answer's JSON, or None if it is empty. `options` go to httpx: params, content, headers."""
        with self.stream(method, path, json=body, **options) as response:
            try:
                return response.json() if response.read() else None
            except ValueError:
                raise UserError(f"the answer from {self._url} is not JSON; is http.listen right?") from None

    def get(self, path: str, **params: Any) -> Any:
        return self.request("GET", path, params=params)

    def find(self, path: str) -> Any:
        """Return the object, or None if there is none."""
        try:
            return self.get(path)
        except MissingError:
            return None

    def items(self, path: str, *, limit: int | None = None, **params: Any) -> Iterator[Any]:
        """Yield a list's items from page after page, up to `limit`."""
        cursor = None
        while limit is None or limit > 0:
            page = self.get(path, **params, limit=min(limit or 1000, 1000), cursor=cursor)
            yield from page["items"]
            if not (cursor := page["next"]):
                return
            if limit is not None:
                limit -= len(page["items"])

    @contextlib.contextmanager
    def stream(self, method: str, path: str, **options: Any) -> Iterator[httpx.Response]:
        """Yield a successful response whose body is still to be read."""
        params = {name: value for name, value in options.pop("params", {}).items() if value is not None}
        try:
            with self._http.stream(method, path, params=params or None, **options) as response:
                if not response.is_success:
                    raise (MissingError if response.status_code == 404 else UserError)(self._explain(response))
                yield response
        except (httpx.ConnectError, httpx.ConnectTimeout) as error:
            raise UserError(f"no server answers at {self._url}; start it, or pass its --config") from error
        except httpx.HTTPError as error:
            raise UserError(f"the server at {self._url} gave no whole answer ({type(error).__name__})") from error

    def _explain(self, response: httpx.Response) -> str:
        if response.status_code == 401:
            return f"the server at {self._url} refused the API key; pass the --config that it was started with"
        response.read()
        try:
            return str(response.json()["detail"])
        except (ValueError, KeyError, TypeError):
            return f"the server at {self._url} answered {response.status_code} {response.reason_phrase}"
