"""Sets a station's `WebPaymentsCtrlr`, whether it has one display or one for each EVSE."""

from enum import StrEnum

from chassis.ocppj import Version
from csms.commands import models
from csms.commands.outcome import InvalidCommandError, StationError
from csms.commands.sender import Sender
from csms.core.stations import MAX_EVSES, Station
from csms.features.payments import totp
from csms.features.payments.store import BY

COMPONENT = "WebPaymentsCtrlr"
_TAKEN = ("Accepted", "RebootRequired")
_UNKNOWN = ("NotSupported", "UnknownComponent", "UnknownVariable")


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
    (first, first_value), *rest = (values or {"Enabled": "false"}).items()
    answers: list[str] = []

    async def put(evse: int | None, variable: str, value: str) -> bool:
        answers.append(await _set(sender, station, evse, variable, value))
        return answers[-1] in _TAKEN

    # The first variable finds the displays: a station refuses settings that are meant for the other layout.
    found: list[int | None] = [None] if await put(None, first, first_value) else []
    if not found:
        for evse in [each.id for each in station.setup.evses] or range(1, MAX_EVSES + 1):
            if await put(evse, first, first_value):
                found.append(evse)
            elif not station.setup.evses:
                break
    if values is None:
        return Status.OFF, None
    if not found:
        if all(answer in _UNKNOWN for answer in answers):
            return Status.UNSUPPORTED, f"The station has no {COMPONENT}, so it cannot show a payment code."
        return Status.REFUSED, _refusal(first, next(answer for answer in answers if answer not in _UNKNOWN))
    for display in found:
        for variable, value in rest:
            # There is only one version, so a station may well keep that variable read-only.
            if not await put(display, variable, value) and variable != "TOTPVersion":
                return Status.REFUSED, _refusal(variable, answers[-1])
    if "RebootRequired" in answers:
        return Status.REBOOT_REQUIRED, "The station takes the new settings at its next restart."
    return Status.ACTIVE, None


async def _set(sender: Sender, station: Station, evse: int | None, variable: str, value: str) -> str:
    part = "" if evse is None else f".{evse}" if station.protocol == Version.V16 else f"@{evse}"
    try:
        command = models.SetSettings(values={f"{COMPONENT}{part}.{variable}": value})
        return (await sender.send(station.id, command, by=BY)).status
    except StationError as error:
        return "NotSupported" if error.unsupported else error.code
    except InvalidCommandError:
        return "a value that is too long for its OCPP version"


def _refusal(variable: str, answer: str) -> str:
    return f"The station did not take {COMPONENT}.{variable}: {answer}."
