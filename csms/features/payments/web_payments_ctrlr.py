"""Sets a station's `WebPaymentsCtrlr`, whether it has one display or one for each EVSE."""

from enum import StrEnum

from chassis.ocppj import Version
from csms.commands import models
from csms.commands.outcome import InvalidCommandError, NoAnswerError, Outcome, StationError
from csms.commands.sender import Sender
from csms.commands.variables import UNKNOWN
from csms.core.stations import MAX_EVSES, Station
from csms.features.configuration.values import same
from csms.features.payments import totp
from csms.features.payments.payment import BY

COMPONENT = "WebPaymentsCtrlr"
_TAKEN = ("Accepted", "RebootRequired")
# The second edition of OCPP 2.1 lists no `Enabled`, and there is only one version of the code.
_OPTIONAL = ("Enabled", "TOTPVersion")
# Without `Enabled`, a display shows the code for as long as it has what makes one.
_WAYS_TO_HIDE = {"Enabled": "false", "URLTemplate": "", "SharedSecret": ""}


class Status(StrEnum):
    OFF = "off"
    PENDING = "pending"
    ACTIVE = "active"
    REBOOT_REQUIRED = "reboot_required"
    UNSUPPORTED = "unsupported"
    REFUSED = "refused"


def variables(url_template: str, secret: str, validity: int) -> dict[str, str]:
    """In the order of sending: the code appears with the last."""
    return {
        "URLTemplate": url_template,
        "TOTPVersion": totp.VERSION,
        "ValidityTime": str(validity),
        "Length": str(totp.LENGTH),
        "SharedSecret": secret,
        "Enabled": "true",
    }


async def configure(sender: Sender, station: Station, values: dict[str, str] | None) -> tuple[Status, str | None]:
    """Show the code, or with no `values` hide it. Return how that went, and a sentence if not well."""
    if values is None:
        await _hide(sender, station)
        return Status.OFF, None
    (first, first_value), *rest = values.items()
    tried = await _set_on_each_display(sender, station, first, first_value)
    answers = list(tried.values())
    if not (found := [display for display, answer in tried.items() if answer in _TAKEN]):
        if all(answer in UNKNOWN for answer in answers):
            return Status.UNSUPPORTED, f"The station has no {COMPONENT}, so it cannot show a payment code."
        return Status.REFUSED, _refusal(first, next(answer for answer in answers if answer not in UNKNOWN))
    for display in found:
        for variable, value in rest:
            put = _set_optional if variable in _OPTIONAL else _set
            answers.append(await put(sender, station.id, _name(station, display, variable), value))
            if answers[-1] not in _TAKEN:
                return Status.REFUSED, _refusal(variable, answers[-1])
    if "RebootRequired" in answers:
        return Status.REBOOT_REQUIRED, "The station takes the new settings at its next restart."
    return Status.ACTIVE, None


async def _hide(sender: Sender, station: Station) -> None:
    for variable, value in _WAYS_TO_HIDE.items():
        answers = await _set_on_each_display(sender, station, variable, value)
        if any(answer in _TAKEN for answer in answers.values()):
            return


async def _set_on_each_display(sender: Sender, station: Station, variable: str, value: str) -> dict[int | None, str]:
    """Return the answers by EVSE. They show the displays: a station refuses what is meant for the other layout."""
    answers: dict[int | None, str] = {None: await _set(sender, station.id, _name(station, None, variable), value)}
    if answers[None] not in _TAKEN:
        for evse in [each.id for each in station.setup.evses] or range(1, MAX_EVSES + 1):
            answers[evse] = await _set(sender, station.id, _name(station, evse, variable), value)
            if answers[evse] not in _TAKEN and not station.setup.evses:
                break
    return answers


async def _set_optional(sender: Sender, station_id: str, name: str, value: str) -> str:
    """A variable that the station lacks, or keeps fixed at this value, counts as accepted."""
    try:
        answer = await _set(sender, station_id, name, value)
    except NoAnswerError:
        if await _needs_no_change(sender, station_id, name, value):
            return "Accepted"
        raise
    if answer in _TAKEN:
        return answer
    return "Accepted" if answer in UNKNOWN or await _needs_no_change(sender, station_id, name, value) else answer


async def _needs_no_change(sender: Sender, station_id: str, name: str, value: str) -> bool:
    """Some stations refuse or ignore a setting that they do not know, and admit that only when it is read."""
    try:
        read = await sender.send(station_id, models.GetSettings(keys=(name,)), by=BY)
    except StationError as error:
        read = Outcome(status=error.code)
    if held := (read.values or {}).get(name):
        return same(name, held.lower(), value)
    # A version that cannot be read is the only one that there is.
    return read.status in UNKNOWN or name.endswith("TOTPVersion")


def _name(station: Station, evse: int | None, variable: str) -> str:
    part = "" if evse is None else f".{evse}" if station.protocol == Version.V16 else f"@{evse}"
    return f"{COMPONENT}{part}.{variable}"


async def _set(sender: Sender, station_id: str, name: str, value: str) -> str:
    try:
        return (await sender.send(station_id, models.SetSettings(values={name: value}), by=BY)).status
    except StationError as error:
        return "NotSupported" if error.unsupported else error.code
    except InvalidCommandError:
        return "a value that is too long for its OCPP version"


def _refusal(variable: str, answer: str) -> str:
    return f"The station did not take {COMPONENT}.{variable}: {answer}."
