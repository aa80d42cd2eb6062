"""OCPI's status codes, and the error that becomes an envelope."""

from collections.abc import Mapping
from enum import IntEnum


class Status(IntEnum):
    SUCCESS = 1000
    CLIENT_ERROR = 2000
    INVALID_PARAMETERS = 2001
    NOT_ENOUGH_INFORMATION = 2002
    UNKNOWN_LOCATION = 2003
    UNKNOWN_TOKEN = 2004
    SERVER_ERROR = 3000
    CLIENT_API_UNUSABLE = 3001
    UNSUPPORTED_VERSION = 3002
    ENDPOINTS_MISSING = 3003


class OcpiError(Exception):
    """Raise it in a route to refuse the request. OCPI wants HTTP 200 for bad content, hence the default."""

    def __init__(
        self, status: Status, message: str, *, http: int = 200, headers: Mapping[str, str] | None = None
    ) -> None:
        super().__init__(message)
        self.status = status
        self.http = http
        self.headers = headers or {}


class MalformedError(OcpiError, ValueError):
    """An object that does not fit its model. The message names the fields and quotes no value."""

    def __init__(self, message: str) -> None:
        super().__init__(Status.INVALID_PARAMETERS, message)


class ListFullError(OcpiError):
    """We hold as much of a partner's list as we may. Without `retry_after` the refusal is final, so that the partner's
    queue moves on to changes that we do take, such as a block.
    """

    PREFIX = "Over the limit"

    def __init__(self, limit: str, *, retry_after: int | None = None) -> None:
        http, headers = (429, {"Retry-After": str(retry_after)}) if retry_after else (200, {})
        super().__init__(Status.CLIENT_ERROR, f"{self.PREFIX} {limit}", http=http, headers=headers)


class NotFoundError(OcpiError):
    def __init__(self, what: str, status: Status = Status.CLIENT_ERROR) -> None:
        super().__init__(status, f"Unknown {what}", http=404)
