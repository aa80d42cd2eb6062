"""Events about a station's firmware update. `number` is the request's id, which plain 1.6 does not have."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime

from chassis.ocppj import Payload
from csms.commands.events.calls import OutgoingCall, Reported
from csms.commands.outcome import CommandError, StationError
from csms.gateway.repair.times import read_time

_REQUESTS = ("UpdateFirmware", "SignedUpdateFirmware")
_REPORTS = ("FirmwareStatusNotification", "SignedFirmwareStatusNotification")
_TIMES = ("retrieveDate", "retrieveDateTime", "installDateTime")


@dataclass(frozen=True, slots=True)
class FirmwareRequested:
    """We are about to ask for an update. `due_at` is the latest of the times that the request names."""

    station_id: str
    number: int | None
    url: str = field(repr=False)
    due_at: datetime | None
    by: str


@dataclass(frozen=True, slots=True)
class FirmwareAnswered:
    """`status` is the station's, or the code of its error. It is None if no answer came that can be used."""

    station_id: str
    number: int | None
    status: str | None


@dataclass(frozen=True, slots=True)
class FirmwareReported:
    station_id: str
    number: int | None
    status: str


def of_request(call: OutgoingCall) -> Iterator[FirmwareRequested]:
    if call.action in _REQUESTS:
        file = call.payload.get("firmware", call.payload)
        due_at = max(filter(None, (read_time(file.get(name)) for name in _TIMES)), default=None)
        yield FirmwareRequested(call.station_id, call.payload.get("requestId"), file["location"], due_at, call.by)


def of_answer(call: OutgoingCall, answer: Payload) -> Iterator[FirmwareAnswered]:
    if call.action in _REQUESTS:
        yield FirmwareAnswered(call.station_id, call.payload.get("requestId"), answer.get("status", "Accepted"))


def of_failure(call: OutgoingCall, error: CommandError) -> Iterator[FirmwareAnswered]:
    if call.action in _REQUESTS:
        code = error.code if isinstance(error, StationError) and not error.maybe_obeyed else None
        yield FirmwareAnswered(call.station_id, call.payload.get("requestId"), code)


def of_report(report: Reported) -> Iterator[FirmwareReported]:
    if report.action in _REPORTS:
        yield FirmwareReported(report.station_id, report.payload.get("requestId"), report.payload["status"])
