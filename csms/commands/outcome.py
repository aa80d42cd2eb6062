"""How a command ends: with the station's answer, or with one of four errors."""

from collections.abc import Mapping
from typing import Any, ClassVar, Literal, Self

from pydantic import BaseModel, Field

from csms.commands import explanations
from csms.commands.values import CertificateId, Step, Time, Unit

State = Literal["sent", "answered", "invalid", "offline", "error", "timeout"]

Result = Literal["waiting", "accepted", "deferred", "refused", "unsent", "unknown"]

_DEFERRED = frozenset({"RebootRequired", "Scheduled"})
_DONE = _DEFERRED | {"Accepted", "AcceptedCanceled", "Unlocked", "Unpublished"}


def result_of(answer: Mapping[str, Any]) -> Result:
    """Sum up an Outcome, or the answer to a raw request, which may have no status or one for each of its items."""
    items = [
        item for name, each in answer.items() if name.endswith("Result") and isinstance(each, list) for item in each
    ]
    statuses = {str(each.get("attributeStatus") or each.get("status") or "Accepted") for each in (answer, *items)}
    return "refused" if statuses - _DONE else "deferred" if statuses & _DEFERRED else "accepted"


class Schedule(BaseModel):
    starts_at: Time | None
    duration: int | None
    unit: Unit
    steps: list[Step]


class Outcome(BaseModel):
    """A station's answer to a command. Only the fields that belong to the command are set."""

    status: str = Field(description="As the station gave it. Of several answers, the worst")
    command: int = Field(0, description="The command's id in the station's history")
    reason: str | None = Field(None, description="What the station said besides")
    explanation: str | None = Field(None, description="What it means and what to do, unless the station simply did it")
    session: int | None = Field(None, description="The session that a start led to, if it came within `wait`")
    start: int | None = Field(None, description="The id of a remote start")
    evse: int | None = Field(None, description="The EVSE that we chose for a start, since the station needs one named")
    reservation: int | None = None
    values: dict[str, str | None] | None = Field(None, description="Settings that were read")
    results: dict[str, str] | None = Field(None, description="The status of each setting")
    version: int | None = Field(None, description="Of the local list")
    listed: int | None = Field(None, description="How many cards were sent")
    skipped: int | None = Field(None, description="How many cards cannot be on this station's list")
    schedule: Schedule | None = None
    certificates: list[CertificateId] | None = None
    file: str | None = Field(None, description="The id under which the log will be kept")
    file_name: str | None = Field(None, description="The station's name for the log")
    data: Any = None

    @property
    def accepted(self) -> bool:
        return self.status in _DONE

    def explained(self, command: str) -> Self:
        explanation = explanations.explain(command, self.status, self.reason, self.results)
        return self.model_copy(update={"explanation": explanation or None})


class CommandError(Exception):
    """A command got no answer. The message says why, and quotes no token."""

    state: ClassVar[State]
    http_status: ClassVar[int]
    maybe_obeyed = False

    @property
    def explanation(self) -> str:
        """The same for somebody who knows no OCPP."""
        return str(self)


class InvalidCommandError(CommandError):
    """It was not sent, because it is wrong or the station's version has nothing like it."""

    state = "invalid"
    http_status = 422

    def __init__(self, message: str, field: str | None = None, explanation: str | None = None) -> None:
        """`field` is the one of the command that is wrong."""
        super().__init__(message)
        self.field, self._explanation = field, explanation

    @property
    def explanation(self) -> str:
        return self._explanation or str(self)


class OfflineError(CommandError):
    """It was not sent, because the station is not connected or not admitted."""

    state = "offline"
    http_status = 409

    @property
    def explanation(self) -> str:
        return f"{self} The command was not sent, and will not be sent later."


class StationError(CommandError):
    """The station answered with a CALLERROR, or with something unreadable."""

    state = "error"
    http_status = 502

    def __init__(self, message: str, code: str, *, maybe_obeyed: bool = False) -> None:
        super().__init__(message)
        self.code, self.maybe_obeyed = code, maybe_obeyed

    @property
    def unsupported(self) -> bool:
        return self.code in ("NotImplemented", "NotSupported")

    @property
    def explanation(self) -> str:
        return explanations.UNREADABLE if self.maybe_obeyed else explanations.explain_error(self.code)


class NoAnswerError(CommandError):
    """No answer came in time, or the connection closed first. The station may have obeyed."""

    state = "timeout"
    http_status = 504
    maybe_obeyed = True

    def __init__(self, message: str = "", *, interrupted: bool = False) -> None:
        """An `interrupted` wait was cut short, so it does not show that the station ignores the request."""
        super().__init__(message)
        self.interrupted = interrupted

    @property
    def explanation(self) -> str:
        return explanations.NO_ANSWER
