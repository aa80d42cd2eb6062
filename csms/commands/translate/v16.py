"""Commands in OCPP 1.6 and its security extension. Connector n is EVSE n."""

from typing import Any

import orjson

from chassis.clock import now
from chassis.ocppj import Payload
from csms.commands import models as c
from csms.commands import variables
from csms.commands.outcome import InvalidCommandError
from csms.commands.translate import shared
from csms.commands.translate.shared import Facts, ListEntry, Request, time
from csms.commands.values import Profile

_STATION_MAX = "ChargePointMaxProfile"
_ROOTS = {"csms": "CentralSystemRootCertificate", "manufacturer": "ManufacturerRootCertificate"}
_TRIGGERS = shared.TRIGGERS | {"log": "DiagnosticsStatusNotification"}


def request(command: c.Command, facts: Facts) -> Request:
    match command:
        case c.Start():
            profile = command.profile and _profile(command.profile, None)
            start = {"idTag": facts.token.text, "connectorId": command.evse, "chargingProfile": profile}
            return "RemoteStartTransaction", start
        case c.Stop():
            return "RemoteStopTransaction", {"transactionId": _transaction(facts)}
        case c.Reset(evse=None):
            return "Reset", {"type": "Hard" if command.hard else "Soft"}
        case c.Unlock():
            return "UnlockConnector", {"connectorId": command.evse}
        case c.SetAvailability():
            kind = "Operative" if command.operative else "Inoperative"
            return "ChangeAvailability", {"connectorId": command.evse or 0, "type": kind}
        case c.Trigger(message="certificate"):
            return "ExtendedTriggerMessage", {"requestedMessage": "SignChargePointCertificate"}
        case c.Trigger() if command.message in _TRIGGERS:
            return "TriggerMessage", {"requestedMessage": _TRIGGERS[command.message], "connectorId": command.evse}
        case c.GetSettings():
            return "GetConfiguration", {"key": [variables.native(key, facts.version) for key in command.keys] or None}
        case c.GetInventory():
            return "GetConfiguration", {}
        case c.SetSettings():
            [(key, value)] = command.values.items()
            return "ChangeConfiguration", {"key": variables.native(key, facts.version), "value": value}
        case c.Reserve():
            return "ReserveNow", {
                "reservationId": facts.reservation,
                "connectorId": command.evse or 0,
                "expiryDate": time(command.expires_at),
                "idTag": facts.token.text,
                "parentIdTag": command.group,
            }
        case c.CancelReservation():
            return "CancelReservation", {"reservationId": command.reservation}
        case c.SendLocalList():
            return "SendLocalList", {
                "listVersion": facts.list_version,
                "updateType": "Differential" if command.merge else "Full",
                "localAuthorizationList": [_entry(entry) for entry in facts.entries],
            }
        case c.GetLocalListVersion():
            return "GetLocalListVersion", {}
        case c.ClearCache():
            return "ClearCache", {}
        case c.SetProfile():
            profile = _profile(command.profile, _transaction(facts))
            return "SetChargingProfile", {"connectorId": facts.evse or command.evse or 0, "csChargingProfiles": profile}
        case c.ClearProfile(id=None):
            return "ClearChargingProfile", {
                "connectorId": command.evse,
                "chargingProfilePurpose": shared.purpose(command.purpose, _STATION_MAX),
                "stackLevel": command.stack_level,
            }
        case c.ClearProfile():
            return "ClearChargingProfile", {"id": command.id}
        case c.GetSchedule():
            asked = {"connectorId": command.evse or 0, "duration": command.duration, "chargingRateUnit": command.unit}
            return "GetCompositeSchedule", asked
        case c.UpdateFirmware(signature=None, install_at=None):
            fetch = {"location": facts.url, "retrieveDate": time(command.retrieve_at or now())}
            return "UpdateFirmware", fetch | shared.retries(command)
        case c.UpdateFirmware(signature=None):
            raise InvalidCommandError(
                "On OCPP 1.6 only signed firmware has install_at. Use retrieve_at.",
                "install_at",
                "This station can wait to install only signed firmware. Set the time of the download instead.",
            )
        case c.UpdateFirmware():
            return "SignedUpdateFirmware", shared.firmware(command, facts)
        case c.GetLog(kind="diagnostics"):
            upload = {"location": facts.url, "startTime": time(command.since), "stopTime": time(command.until)}
            return "GetDiagnostics", upload | shared.retries(command)
        case c.GetLog():
            return "GetLog", shared.log(command, facts)
        case c.InstallCertificate() if command.kind in _ROOTS:
            return "InstallCertificate", {"certificateType": _ROOTS[command.kind], "certificate": command.certificate}
        case c.ListCertificates() if command.kind in _ROOTS:
            return "GetInstalledCertificateIds", {"certificateType": _ROOTS[command.kind]}
        case c.DeleteCertificate():
            return "DeleteCertificate", shared.certificate(command.certificate)
        case c.DataTransfer():
            data = command.data
            text = data if data is None or isinstance(data, str) else orjson.dumps(data).decode()
            return "DataTransfer", {"vendorId": command.vendor, "messageId": command.message, "data": text}
        case c.Reset():
            raise InvalidCommandError("OCPP 1.6 can only reset the whole station. Name no EVSE.", "evse")
        case c.Trigger():
            raise InvalidCommandError(f"OCPP 1.6 cannot trigger the message {command.message}.", "message")
        case c.InstallCertificate() | c.ListCertificates():
            raise InvalidCommandError(
                f"OCPP 1.6 has no {command.kind} certificates.", "kind", "OCPP 1.6 has no such kind."
            )
    raise InvalidCommandError(f"OCPP 1.6 has nothing like {command.name}.")


def read(action: str, answer: Payload) -> dict[str, Any]:
    match action:
        case "GetLocalListVersion":
            return {"status": "NotSupported"} if answer["listVersion"] < 0 else {"version": answer["listVersion"]}
        case "GetCompositeSchedule" if schedule := answer.get("chargingSchedule"):
            start = answer.get("scheduleStart") or schedule.get("startSchedule")
            return {"schedule": shared.read_schedule(schedule, start)}
        case "GetDiagnostics":
            # No file name means that there is nothing to upload.
            return {"file_name": answer["fileName"]} if answer.get("fileName") else {"status": "Rejected"}
        case "GetLog":
            return {"file_name": answer.get("filename")}
        case "GetInstalledCertificateIds":
            return {"certificates": [shared.read_certificate(each) for each in answer.get("certificateHashData", ())]}
        case "DataTransfer":
            return {"data": answer.get("data")}
    return {}


def _transaction(facts: Facts) -> int | None:
    try:
        return None if facts.transaction is None else int(facts.transaction)
    except ValueError:
        raise InvalidCommandError("The session began before this station moved to OCPP 1.6.") from None


def _profile(wanted: Profile, transaction: int | None) -> Payload:
    head, schedule = shared.profile(wanted, _STATION_MAX)
    return head | {"chargingProfileId": wanted.id, "transactionId": transaction, "chargingSchedule": schedule}


def _entry(entry: ListEntry) -> Payload:
    info = {"status": entry.status, "expiryDate": time(entry.expires_at), "parentIdTag": entry.group}
    return {"idTag": entry.token.text, "idTagInfo": info if entry.status else None}
