"""Follows each station's latest firmware update, from our request to its result, whoever asked for it."""

import hashlib
import re
from datetime import timedelta
from enum import StrEnum
from typing import Any
from urllib.parse import unquote

from sqlalchemy import ColumnElement, and_, case, func, or_, select

from chassis.clock import now
from chassis.database import Reader, Tx
from chassis.masking import mask
from csms.commands.events.firmware import FirmwareAnswered, FirmwareReported, FirmwareRequested
from csms.core.stations import Station
from csms.features.firmware.store import linked_file, shown_name
from csms.features.firmware.tables import updates
from csms.features.metrics import Metric, gauge, gauge_by
from csms.store.tables import stations

c = updates.c


class State(StrEnum):
    SENT = "sent"
    WAITING = "waiting"
    DOWNLOADING = "downloading"
    INSTALLING = "installing"
    INSTALLED = "installed"
    NEW_VERSION = "new_version"
    FAILED = "failed"
    REFUSED = "refused"
    NO_ANSWER = "no_answer"
    SILENT = "silent"


_UNDER_WAY = (State.SENT, State.WAITING, State.DOWNLOADING, State.INSTALLING)
_FAILURES = (State.FAILED, State.REFUSED, State.NO_ANSWER)
_ACCEPTED = ("Accepted", "AcceptedCanceled")
_PATIENCE = timedelta(hours=1)
# A station that has the file installs it only once its sessions have ended.
_PATIENCE_WHEN_WAITING = timedelta(days=1)

_REPORTS = {
    "DownloadScheduled": (State.WAITING, "It will fetch the file later."),
    "DownloadPaused": (State.WAITING, "It has paused the download."),
    "Downloading": (State.DOWNLOADING, "It is fetching the file."),
    "Downloaded": (State.WAITING, "It has the file, and has yet to install it."),
    "SignatureVerified": (State.WAITING, "It has checked the file, and has yet to install it."),
    "InstallScheduled": (State.WAITING, "It has the file, and will install it later."),
    "Installing": (State.INSTALLING, "It is installing the file."),
    "InstallRebooting": (State.INSTALLING, "It is restarting to install the file."),
    "Installed": (State.INSTALLED, "It has installed the file."),
    "DownloadFailed": (State.FAILED, "It could not download the file."),
    "InvalidSignature": (State.FAILED, "It does not trust the file's signature."),
    "InstallationFailed": (State.FAILED, "It could not install the file."),
    "InstallVerificationFailed": (State.FAILED, "The new firmware failed its own check."),
}
_REFUSALS = {
    "Rejected": "It refused the update.",
    "InvalidCertificate": "It does not trust the signing certificate.",
    "RevokedCertificate": "It says that the signing certificate is revoked.",
    **dict.fromkeys(("NotImplemented", "NotSupported"), "It does not support this kind of update."),
}


def _overdue() -> ColumnElement[bool]:
    return and_(c.state.in_(_UNDER_WAY), c.expected_by < now())


def state_now() -> ColumnElement[str]:
    return case((_overdue(), State.SILENT.value), else_=c.state)


def failing() -> ColumnElement[bool]:
    """An update has failed, and none has succeeded since."""
    return or_(c.failing, _overdue())


def explain(state: State, status: str | None) -> str:
    match state:
        case State.SENT:
            return "It has yet to answer."
        case State.NO_ANSWER:
            return "It did not answer the request."
        case State.REFUSED:
            return _REFUSALS.get(status or "", "It answered the request with an error.")
        case State.SILENT:
            return "It never reported a result."
        case State.NEW_VERSION:
            return "It restarted with another version, and has not reported a result."
    return _REPORTS[status][1] if status in _REPORTS else "It took the request, and has not begun yet."


async def requested(tx: Tx, event: FirmwareRequested) -> None:
    old = await _latest(tx, event.station_id)
    if not (station := await tx.one(select(stations.c.nameplate).where(stations.c.id == event.station_id))):
        return
    folder, _, last = event.url.partition("?")[0].rpartition("/")
    hosted = await tx.one(linked_file("firmware", folder.rpartition("/")[2]))
    name = hosted.name if hosted else shown_name(unquote(last))
    source = hosted.sha256 if hosted else _digest(event.url)
    # A station that is asked twice for one file may refuse the second request, and go on with the first.
    again = old and old.source == source and old.state in _UNDER_WAY
    due_at = event.due_at if event.due_at and event.due_at > now() else None
    row = {
        "station_id": event.station_id,
        "name": name,
        "source": source,
        "by": event.by,
        "number": _text(event.number),
        "earlier_number": old and (old.earlier_number if again else old.number),
        "version": (station.nameplate or {}).get("firmware"),
        "state": State.SENT,
        "status": None,
        "failing": bool(old and old.is_failing),
        "due_at": due_at,
        "expected_by": (due_at or now()) + _PATIENCE,
        "at": now(),
    }
    await tx.upsert(updates, row)


async def answered(tx: Tx, event: FirmwareAnswered) -> None:
    old = await _latest(tx, event.station_id)
    # The first report may be stored before the answer is.
    if old and (old.state, old.number) == (State.SENT, _text(event.number)):
        status = event.status and mask(event.status).replace("\0", "")
        state = State.NO_ANSWER if status is None else State.WAITING if status in _ACCEPTED else State.REFUSED
        change = {"state": state, "status": status, "failing": old.failing or state in _FAILURES, "at": now()}
        await tx.execute(updates.update().where(c.station_id == event.station_id).values(change))


async def reported(tx: Tx, event: FirmwareReported) -> None:
    # Idle is what a station says when it is asked, or has booted, and is no result.
    if event.status not in _REPORTS:
        return
    state, number, old = _REPORTS[event.status][0], _text(event.number), await _latest(tx, event.station_id)
    if old and number is not None and number == old.earlier_number != old.number:
        return
    row: dict[str, Any] = {"station_id": event.station_id, "state": state, "status": event.status, "at": now()}
    # After our request has ended, a station can only be telling of another, such as its maker's.
    ended = old and old.state in (State.INSTALLED, State.REFUSED) and old.state != state
    if ended and (number is None or old.state == State.INSTALLED):
        row |= dict.fromkeys(("name", "source", "by", "due_at", "version"))
    row["failing"] = state is State.FAILED or (state is not State.INSTALLED and bool(old and old.failing))
    patience = _PATIENCE_WHEN_WAITING if state is State.WAITING else _PATIENCE
    row["expected_by"] = max(now(), (old and old.due_at) or now()) + patience
    await tx.upsert(updates, row)


async def booted(tx: Tx, booted: list[Station]) -> None:
    """Many stations never report an install, and only show it by the version that they boot with."""
    versions = {station.id: station.nameplate.firmware for station in booted}
    open_ = c.state.in_((*_UNDER_WAY, State.NO_ANSWER)), c.version.is_not(None)
    rows = await tx.all(select(c.station_id, c.version).where(c.station_id.in_(versions), *open_))
    if changed := [row.station_id for row in rows if versions[row.station_id] not in (None, row.version)]:
        change = updates.update().values(state=State.NEW_VERSION, failing=False, at=now())
        await tx.execute(change.where(c.station_id.in_(changed), *open_))


async def count_failed(reader: Reader) -> int:
    count: int = await reader.scalar(select(func.count()).select_from(updates).where(failing()))
    return count


async def update_metrics(reader: Reader) -> list[Metric]:
    each = select(state_now().label("state")).subquery()
    counts = await reader.all(select(each.c.state, func.count().label("n")).group_by(each.c.state))
    failed = await count_failed(reader)
    by_state = {row.state: row.n for row in counts}
    return [
        gauge_by("state", "csms_firmware_updates", "Stations by the state of their latest firmware update", by_state),
        gauge("csms_firmware_failing", "Stations where an update failed, and none has succeeded since", failed),
    ]


async def _latest(tx: Tx, station_id: str) -> Any:
    await tx.lock(f"station:{station_id}")
    return await tx.one(select(updates, failing().label("is_failing")).where(c.station_id == station_id))


def _digest(url: str) -> str:
    """Without a password or a MAC, which could be guessed from it."""
    return hashlib.sha256(mask(re.sub(r"//[^/]*@", "//", url)).encode()).hexdigest()


def _text(number: int | None) -> str | None:
    """A station's number may be too large for an integer column."""
    return None if number is None else str(number)
