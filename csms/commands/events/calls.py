"""The frames that the typed events are read from."""

from dataclasses import dataclass, field

from chassis.ocppj import Payload, Version


@dataclass(frozen=True, slots=True)
class CallComing:
    """A request of ours. `payload` is not masked. A `raw` one was written by its sender, not made from a command."""

    station_id: str
    version: Version
    action: str
    payload: Payload = field(repr=False)
    by: str
    raw: bool = False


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
