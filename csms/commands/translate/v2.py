"""Commands in OCPP 2.0.1 and 2.1."""

from typing import Any

from chassis.ocppj import Payload
from csms.commands import models as c
from csms.commands import variables
from csms.commands.outcome import InvalidCommandError
from csms.commands.translate import shared
from csms.commands.translate.shared import Facts, IdToken, ListEntry, Request, time
from csms.commands.values import Profile

_STATION_MAX = "ChargingStationMaxProfile"
_ROOTS = {
    "csms": "CSMSRootCertificate",
    "manufacturer": "ManufacturerRootCertificate",
    "v2g": "V2GRootCertificate",
    "mobility_operator": "MORootCertificate",
}
_TRIGGERS = shared.TRIGGERS | {
    "log": "LogStatusNotification",
    "certificate": "SignChargingStationCertificate",
    "transaction": "TransactionEvent",
}
_PRIORITIES = {"normal": "NormalCycle", "front": "InFront", "always": "AlwaysFront"}


def request(command: c.Command, facts: Facts) -> Request:
    match command:
        case c.Start():
            return "RequestStartTransaction", {
                "idToken": _token(facts.token),
                "remoteStartId": facts.request_id,
                "evseId": command.evse,
                "chargingProfile": command.profile and _profile(command.profile, None),
            }
        case c.Stop():
            return "RequestStopTransaction", {"transactionId": facts.transaction}
        case c.Reset():
            return "Reset", {"type": "Immediate" if command.hard else "OnIdle", "evseId": command.evse}
        case c.Unlock():
            return "UnlockConnector", {"evseId": command.evse, "connectorId": command.connector}
        case c.SetAvailability():
            status = "Operative" if command.operative else "Inoperative"
            return "ChangeAvailability", {"operationalStatus": status, "evse": _evse(command.evse, command.connector)}
        case c.Trigger():
            # A status is a connector's: a station rejects the trigger for a bare EVSE.
            evse = _evse(command.evse, command.connector or (1 if command.message == "status" else None))
            return "TriggerMessage", {"requestedMessage": _TRIGGERS[command.message], "evse": evse}
        case c.GetSettings(keys=()):
            return "GetBaseReport", {"requestId": facts.request_id, "reportBase": "ConfigurationInventory"}
        case c.GetSettings():
            return "GetVariables", {"getVariableData": [_address(key) for key in command.keys]}
        case c.GetInventory():
            return "GetBaseReport", {"requestId": facts.request_id, "reportBase": "FullInventory"}
        case c.SetSettings():
            data = [_address(key) | {"attributeValue": value} for key, value in command.values.items()]
            return "SetVariables", {"setVariableData": data}
        case c.Reserve():
            return "ReserveNow", {
                "id": facts.reservation,
                "evseId": command.evse,
                "expiryDateTime": time(command.expires_at),
                "idToken": _token(facts.token),
                "groupIdToken": _group(command.group),
            }
        case c.CancelReservation():
            return "CancelReservation", {"reservationId": command.reservation}
        case c.SendLocalList():
            return "SendLocalList", {
                "versionNumber": facts.list_version,
                "updateType": "Differential" if command.merge else "Full",
                "localAuthorizationList": [_entry(entry) for entry in facts.entries] or None,
            }
        case c.GetLocalListVersion():
            return "GetLocalListVersion", {}
        case c.ClearCache():
            return "ClearCache", {}
        case c.SetProfile():
            profile = _profile(command.profile, facts.transaction)
            return "SetChargingProfile", {"evseId": facts.evse or command.evse or 0, "chargingProfile": profile}
        case c.ClearProfile(id=None):
            criteria = {
                "evseId": command.evse,
                "chargingProfilePurpose": shared.purpose(command.purpose, _STATION_MAX),
                "stackLevel": command.stack_level,
            }
            return "ClearChargingProfile", {"chargingProfileCriteria": criteria}
        case c.ClearProfile():
            return "ClearChargingProfile", {"chargingProfileId": command.id}
        case c.GetSchedule():
            asked = {"evseId": command.evse or 0, "duration": command.duration, "chargingRateUnit": command.unit}
            return "GetCompositeSchedule", asked
        case c.GetProfiles():
            # One criterion at least is required, and this one leaves out nothing.
            every = {"chargingLimitSource": ["CSO", "EMS", "SO", "Other"]}
            return "GetChargingProfiles", {
                "requestId": facts.request_id,
                "evseId": command.evse,
                "chargingProfile": every,
            }
        case c.UpdateFirmware():
            return "UpdateFirmware", shared.firmware(command, facts)
        case c.GetLog():
            return "GetLog", shared.log(command, facts)
        case c.InstallCertificate():
            return "InstallCertificate", {"certificateType": _ROOTS[command.kind], "certificate": command.certificate}
        case c.ListCertificates():
            return "GetInstalledCertificateIds", {"certificateType": [_ROOTS[command.kind]]}
        case c.DeleteCertificate():
            return "DeleteCertificate", shared.certificate(command.certificate)
        case c.SetMessage():
            return "SetDisplayMessage", {"message": _message(command, facts)}
        case c.ClearMessage():
            return "ClearDisplayMessage", {"id": command.id}
        case c.GetMessages():
            return "GetDisplayMessages", {"requestId": facts.request_id}
        case c.DataTransfer():
            return "DataTransfer", {"vendorId": command.vendor, "messageId": command.message, "data": command.data}
    raise InvalidCommandError(f"OCPP 2 has nothing like {command.name}.")


def read(action: str, answer: Payload) -> dict[str, Any]:
    match action:
        case "GetLocalListVersion":
            return {"version": answer["versionNumber"]}
        case "GetCompositeSchedule" if schedule := answer.get("schedule"):
            return {"schedule": shared.read_schedule(schedule, schedule["scheduleStart"])}
        case "GetLog":
            return {"file_name": answer.get("filename")}
        case "GetInstalledCertificateIds":
            chains = answer.get("certificateHashDataChain", ())
            return {"certificates": [shared.read_certificate(chain["certificateHashData"]) for chain in chains]}
        case "DataTransfer":
            return {"data": answer.get("data")}
    return {}


def _token(token: IdToken) -> Payload:
    return {"idToken": token.text, "type": token.type}


def _group(group: str | None) -> Payload | None:
    return _token(IdToken(group)) if group else None


def _evse(evse: int | None, connector: int | None) -> Payload | None:
    return {"id": evse, "connectorId": connector} if evse else None


def _address(key: str) -> Payload:
    if (found := variables.address(key)) is None:
        raise InvalidCommandError(f"{key} is no setting of OCPP 2. Write it as Component.Variable.")
    return found


def _profile(wanted: Profile, transaction: str | None) -> Payload:
    head, schedule = shared.profile(wanted, _STATION_MAX)
    return head | {"id": wanted.id, "transactionId": transaction, "chargingSchedule": [schedule | {"id": wanted.id}]}


def _entry(entry: ListEntry) -> Payload:
    info = {"status": entry.status, "cacheExpiryDateTime": time(entry.expires_at), "groupIdToken": _group(entry.group)}
    return {"idToken": _token(entry.token), "idTokenInfo": info if entry.status else None}


def _message(command: c.SetMessage, facts: Facts) -> Payload:
    # Every display takes ASCII, and not every one takes UTF-8.
    format = "ASCII" if command.text.isascii() else "UTF8"
    return {
        "id": command.id,
        "priority": _PRIORITIES[command.priority],
        "state": command.state and command.state.title(),
        "startDateTime": time(command.starts_at),
        "endDateTime": time(command.ends_at),
        "transactionId": facts.transaction,
        "message": {"format": format, "language": command.language, "content": command.text},
    }
