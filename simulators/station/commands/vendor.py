"""NotifyWebPaymentStarted: native on OCPP 2.1, and inside a DataTransfer before it."""

import json
from typing import TYPE_CHECKING, Any

from ocpp import exceptions

from simulators.station.commands.routing import ALL, on, outcome
from simulators.station.link import Payload

if TYPE_CHECKING:
    from simulators.station.station import Station

VENDOR_ID = "cloud.charging.open"
MAX_HOLD_SECONDS = 300


def _fault(name: str, value: Any, highest: int, request: Payload) -> exceptions.OCPPError | None:
    details = {"property": name, "value": value, "request": request}
    if value is None:
        return exceptions.OccurrenceConstraintViolationError(f"Missing '{name}' value!", details)
    if type(value) is not int:
        return exceptions.TypeConstraintViolationError(f"Property '{name}' must be of type Integer!", details)
    if 0 < value <= highest:
        return None
    if name == "timeout":
        return exceptions.PropertyConstraintViolationError(
            f"The 'timeout' must be >0 and <= {highest} seconds!", details
        )
    return exceptions.PropertyConstraintViolationError(f"Invalid value '{value}' for property '{name}'!", details)


@on("NotifyWebPaymentStarted", ("2.1",), checked=False)
def payment_started(station: "Station", request: Payload) -> Payload:
    if not station.web_payment.supported:
        raise exceptions.NotSupportedError("this station has no display")
    for name, highest in (("evseId", len(station.evses)), ("timeout", MAX_HOLD_SECONDS)):
        if fault := _fault(name, request.get(name), highest, request):
            raise fault
    station.web_payment.hold(station.evse(request["evseId"]), request["timeout"])
    return {}


@on("DataTransfer", ALL, checked=False)
def data_transfer(station: "Station", request: Payload) -> Payload:
    if request.get("vendorId") != VENDOR_ID or not station.web_payment.supported:
        return {"status": "UnknownVendorId"}
    message = request.get("messageId")
    if message not in ("NotifyWebPaymentStarted", "NotifyWebPaymentFailed"):
        return {"status": "UnknownMessageId"}
    data = _read_data(station, request.get("data"))
    # The drafts for OCPP 1.6 differ on the name.
    name = "connectorId" if station.version == "1.6" and "connectorId" in data else "evseId"
    if _fault(name, data.get(name), len(station.evses), data):
        return _rejected(station, name)
    evse = station.evse(data[name])
    if message == "NotifyWebPaymentFailed":
        station.web_payment.release(evse)
    elif _fault("timeout", data.get("timeout"), MAX_HOLD_SECONDS, data):
        return _rejected(station, "timeout")
    else:
        station.web_payment.hold(evse, data["timeout"])
    return outcome(True)


def _read_data(station: "Station", data: Any) -> Payload:
    if station.version == "1.6":
        try:
            data = json.loads(data)
        except (TypeError, ValueError, RecursionError):
            return {}
    return data if isinstance(data, dict) else {}


def _rejected(station: "Station", name: str) -> Payload:
    reason = {"reasonCode": f"invalid{name[0].upper()}{name[1:]}", "additionalInfo": f"Invalid '{name}' value!"}
    if station.version == "1.6":
        return {"status": "Rejected", "data": json.dumps({"message": reason["additionalInfo"], **reason})}
    return {"status": "Rejected", "statusInfo": reason}
