"""The frames that the typed events are read from. Only `Reported` is an event itself."""

from dataclasses import dataclass, field

from chassis.ocppj import Payload, Version


@dataclass(frozen=True, slots=True)
class OutgoingCall:
    """A request of ours. `payload` is not masked. A `raw` one was written by its sender, not made from a command."""

    station_id: str
    version: Version
    action: str
    payload: Payload = field(repr=False)
    by: str
    raw: bool = False


@dataclass(frozen=True, slots=True)
class Reported:
    """A station has sent something that is no part of a session. `payload` is masked."""

    station_id: str
    kind: str
    action: str
    payload: Payload
