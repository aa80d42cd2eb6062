"""What passes between us and a station. Each is emitted inside a transaction, through `services.events`."""

from dataclasses import dataclass, field

from chassis.ocppj import Payload, Version


@dataclass(frozen=True, slots=True)
class CallComing:
    """A request is about to be sent, and is not if a subscriber fails. `payload` is not masked."""

    station_id: str
    version: Version
    action: str
    payload: Payload = field(repr=False)
    by: str


@dataclass(frozen=True, slots=True)
class CallEnded:
    """`answer` is not masked, and is None if there was none."""

    call: CallComing
    answer: Payload | None = field(repr=False)

    @property
    def status(self) -> str | None:
        return self.answer.get("status") if self.answer else None


@dataclass(frozen=True, slots=True)
class Reported:
    """A station has sent something that is no part of a session. `payload` is masked."""

    station_id: str
    kind: str
    action: str
    payload: Payload
