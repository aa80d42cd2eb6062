"""Remote control: start, stop, reset, unlock, availability and triggers."""

from dataclasses import replace
from typing import TYPE_CHECKING

from simulators.station.commands.maintenance import request_certificate
from simulators.station.commands.routing import ALL, V2, V16, on, outcome
from simulators.station.commands.smart_charging import is_refused, read_profile
from simulators.station.dialects import present, read_group, read_token
from simulators.station.link import Payload
from simulators.station.tokens import Token

if TYPE_CHECKING:
    from simulators.station.station import Station


@on("RemoteStartTransaction", V16)
@on("RequestStartTransaction", V2)
def start(station: "Station", request: Payload) -> Payload:
    token = Token(request["idTag"]) if "idTag" in request else read_token(request["idToken"])
    profile = read_profile(station, request["chargingProfile"], 0) if "chargingProfile" in request else None
    if "chargingProfile" in request and (profile is None or is_refused(station, profile)):
        return outcome(False)
    number = request.get("connectorId", request.get("evseId"))
    wrong_evse = station.faults.start_evse == ("required" if number is None else "refused")
    if wrong_evse or not station.faults.takes_tag(token.value):
        return outcome(False)
    token = replace(token, value=token.value[: station.faults.cuts_tags])
    evse = station.sessions.remote_start(number, token, read_group(request), request.get("remoteStartId"), profile)
    return outcome(evse) | present(transactionId=evse.transaction.id if evse and evse.transaction else None)


@on("RemoteStopTransaction", V16)
@on("RequestStopTransaction", V2)
def stop(station: "Station", request: Payload) -> Payload:
    if station.faults.remote_stop:
        return outcome(station.faults.remote_stop == "ignored")
    if evse := station.sessions.find(str(request["transactionId"])):
        station.sessions.end(evse, "Remote")
    return outcome(evse)


@on("GetTransactionStatus", V2)
def transaction_status(station: "Station", request: Payload) -> Payload:
    id = request.get("transactionId")
    return present(
        messagesInQueue=any(id in (None, event.transaction.id) for event in station.backlog.transactions()),
        ongoingIndicator=None if id is None else station.sessions.find(id) is not None,
    )


@on("Reset", ALL)
def reset(station: "Station", request: Payload) -> Payload:
    if number := request.get("evseId"):
        if not station.has_evse(number) or (request["type"] == "OnIdle" and station.evse(number).transaction):
            return outcome(False)
        station.sessions.end(station.evse(number), "HardReset")
        return outcome(True)
    if request["type"] == "ImmediateAndResume":
        return outcome(False)
    if request["type"] == "OnIdle" and station.busy:
        station.reset_when_idle = "ScheduledReset"
        return {"status": "Scheduled"}
    station.spawn(station.reset("SoftReset" if request["type"] == "Soft" else "HardReset", "RemoteReset"))
    return outcome(True)


@on("UnlockConnector", V16)
def unlock_16(station: "Station", request: Payload) -> Payload:
    if not station.has_evse(request["connectorId"]):
        return {"status": "NotSupported"}
    evse = station.evse(request["connectorId"])
    station.sessions.end(evse, "UnlockCommand")
    return {"status": "UnlockFailed" if evse.error == "ConnectorLockFailure" else "Unlocked"}


@on("UnlockConnector", V2)
def unlock(station: "Station", request: Payload) -> Payload:
    if not station.has_evse(request["evseId"]) or request["connectorId"] != 1:
        return {"status": "UnknownConnector"}
    evse = station.evse(request["evseId"])
    if evse.authorized:
        return {"status": "OngoingAuthorizedTransaction"}
    return {"status": "UnlockFailed" if evse.error == "ConnectorLockFailure" else "Unlocked"}


def _evse_number(request: Payload) -> int:
    """The EVSE that a request names, or 0 for the whole station."""
    return int(request.get("connectorId") or request.get("evse", {}).get("id", 0))


@on("ChangeAvailability", ALL)
def change_availability(station: "Station", request: Payload) -> Payload:
    number = _evse_number(request)
    operative = request.get("type", request.get("operationalStatus")) == "Operative"
    evses = [evse for evse in station.evses if number in (0, evse.id)]
    for evse in evses:
        evse.operative = operative
    if number == 0 and station.operative != operative:
        station.operative = operative
        if station.version == "1.6":
            station.notify(*station.dialect.statuses()[0])
    if not operative and any(evse.transaction for evse in evses):
        return {"status": "Scheduled"}
    return outcome(evses)


@on("TriggerMessage", V2)
@on("ExtendedTriggerMessage", V16)
def extended_trigger(station: "Station", request: Payload) -> Payload:
    return _trigger(station, request, extended=True)


@on("TriggerMessage", V16)
def trigger(station: "Station", request: Payload) -> Payload:
    return _trigger(station, request, extended=False)


def _trigger(station: "Station", request: Payload, *, extended: bool) -> Payload:
    number, dialect = _evse_number(request), station.dialect
    evses = [evse for evse in station.evses if number in (0, evse.id)]
    if not evses:
        return outcome(False)
    match request["requestedMessage"]:
        case "BootNotification":
            if station.version != "1.6" and station.uplink.registration == "Accepted":
                return outcome(False)
            station.spawn(station.uplink.boot("Triggered"))
        case "Heartbeat":
            station.spawn(station.uplink.heartbeat())
        case "StatusNotification":
            station.answer_with([dialect.status(evses[0])] if number else dialect.statuses())
        case "MeterValues":
            station.answer_with([dialect.meter(evse, "Trigger") for evse in evses])
        case "TransactionEvent":
            for evse in evses:
                station.sessions.update(evse, "Trigger")
            return outcome(any(evse.transaction for evse in evses))
        case "FirmwareStatusNotification":
            station.answer_with([station.transfers.firmware_status(extended=extended)])
        case "DiagnosticsStatusNotification" | "LogStatusNotification":
            station.answer_with([station.transfers.log_status(extended=extended)])
        case "SignChargePointCertificate" | "SignChargingStationCertificate":
            request_certificate(station)
        case _:
            return {"status": "NotImplemented"}
    return outcome(True)
