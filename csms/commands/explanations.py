"""What a station's answer means for whoever asked, in plain words, and what they can do next."""

import re
from collections.abc import Mapping

UNREADABLE = "The station's answer could not be read, so it may or may not have done this. Check before you try again."
NO_ANSWER = "The station did not answer, so it may or may not have done this. Check before you try again."

_NOT_SUPPORTED = "The station does not support this. Its maker may have firmware that does."
_REFUSED = "The station refused. Its Messages and Reports may say why."
_NO_PROFILE = "The station has no such charging profile."
_MOST_NAMED = 10

_BY_STATUS = {
    "NotSupported": _NOT_SUPPORTED,
    "NotImplemented": _NOT_SUPPORTED,
    "UnknownVariable": _NOT_SUPPORTED,
    "UnknownComponent": _NOT_SUPPORTED,
    "Failed": "The station tried, and failed. Try again, or restart it first.",
    "Scheduled": "Not done yet: the station will do it once charging has ended.",
    "RebootRequired": "It takes effect only once the station is restarted.",
    "AcceptedCanceled": "The station will do it, and has given up the transfer that was under way.",
    "UnlockFailed": "The cable is still locked. Have the driver unlock the car and push the plug in, then try again. "
    "If it stays locked, restart the station.",
    "OngoingAuthorizedTransaction": "The cable stays locked while the session runs. Stop the session first.",
    "UnknownConnector": "The station has no such connector. Check the numbers of the EVSE and the connector.",
    "Occupied": "Nothing is reserved: the EVSE is in use or reserved already. Choose another, or try later.",
    "Faulted": "Nothing is reserved: the EVSE has a fault. Choose another.",
    "Unavailable": "Nothing is reserved: the EVSE is out of service. Enable it, or choose another.",
    "VersionMismatch": "The station holds another list than we thought. Send it the whole list.",
    "InvalidCertificate": "The station does not trust the firmware's signing certificate. Install its maker's root.",
    "RevokedCertificate": "The firmware's signing certificate is revoked. Ask its maker for a newly signed file.",
    "NotFound": "The station has no such certificate.",
    "NoProfiles": _NO_PROFILE,
    "EmptyResultSet": "The station has nothing to report.",
    "UnknownVendorId": "The station does not know this vendor. Check the spelling in its manual.",
    "UnknownMessageId": "The station knows the vendor, but not this message. Check the spelling in its manual.",
    "UnknownTransaction": "The station does not know this session. It may have ended.",
    "NotSupportedMessageFormat": "The display cannot show this text. Try it without accents or symbols.",
    "NotSupportedPriority": "The display does not support this priority. Choose another.",
    "NotSupportedState": "The display cannot keep a message for this state. Choose another, or none.",
    "LanguageNotSupported": "The display does not support this language. Choose another, or none.",
}
_BY_COMMAND = {
    ("start", "Rejected"): "The station refused to start. Check that the EVSE is in service, and is not in use or "
    "reserved for another card. Some stations need the car plugged in first.",
    ("stop", "Rejected"): "The station refused to stop the session, so the car may still be charging. Try again, "
    "have the driver stop it at the car, or restart the station.",
    ("reset", "Rejected"): "The station refused to restart. Stop its sessions first, or restart it at once.",
    ("reset", "Scheduled"): "Not restarted yet: the station will restart once charging has ended.",
    ("unlock", "NotSupported"): "The station cannot unlock this connector. Check its number. If its cable is fixed, "
    "release it at the car.",
    ("availability", "Rejected"): "The station refused, so nothing has changed. Check the EVSE's number, and try "
    "again when nobody charges.",
    ("availability", "Scheduled"): "Not changed yet: the station will do it once charging has ended.",
    ("trigger", "Rejected"): "The station refused to send this message. Try it with an EVSE, or without one.",
    ("reserve", "Rejected"): "Nothing is reserved: the station refused. Name one of its EVSEs, and check that "
    "reservations are switched on in its settings.",
    ("cancel-reservation", "Rejected"): "The station does not hold this reservation, so it had nothing to cancel. "
    "We count it as ended.",
    ("send-local-list", "Failed"): "The station could not store the list. Check that its local list is switched on, "
    "or send fewer cards.",
    ("clear-cache", "Rejected"): "The station did not clear its cache. It may have none, or have it switched off.",
    ("set-profile", "Rejected"): "The station refused the limit, and charges as before. Try the other unit, a lower "
    "stack level or fewer steps.",
    ("clear-profile", "Unknown"): f"{_NO_PROFILE} Nothing was removed.",
    ("get-schedule", "Rejected"): "The station did not give its limits. Name an EVSE, or try the other unit.",
    ("update-firmware", "Rejected"): "The station refused the update. Try again when nobody charges, and check "
    "whether it needs signed firmware.",
    ("get-log", "Rejected"): "The station sends no log. It may have none for that time, or be busy sending another.",
    ("install-certificate", "Rejected"): "The station refused the certificate. Check that it is a valid root, and "
    "that the station has room for another.",
    ("list-certificates", "NotFound"): "The station has no certificates of this kind.",
    ("clear-message", "Unknown"): "The display has no message with this number.",
    ("get-messages", "Unknown"): "The display has no messages.",
    ("password", "Rejected"): "The station refused the new password, and keeps the old one. Set one at the station "
    "itself, and the same in its Setup.",
    ("password", "RebootRequired"): "The station has the new password, and uses it once it is restarted.",
    ("profile", "Rejected"): "The station refused the security profile, and connects as before. Check that it "
    "has the password or the certificates that the profile needs.",
}
_BY_SETTING = {
    "Accepted": "Accepted",
    "RebootRequired": "Takes effect after a restart",
    "Rejected": "Refused: it is read-only, or does not take this value",
    **dict.fromkeys(("NotSupported", "UnknownVariable", "UnknownComponent"), "The station has no such setting"),
    "NotSupportedAttributeType": "The setting has no such attribute",
}


def explain(command: str, status: str, reason: str | None = None, results: Mapping[str, str] | None = None) -> str:
    """Return what the answer to a command means, or "" if the station simply did it."""
    if status in ("Accepted", "Unlocked"):
        return reason if reason and _is_ours(reason) else ""
    if results and command in ("get-settings", "set-settings"):
        return _of_settings(command, results)
    meaning = _BY_COMMAND.get((command, status)) or _BY_STATUS.get(status, _REFUSED)
    return f"{meaning} {_said(reason)}" if reason else meaning


def explain_setting(status: str, *, reading: bool = False) -> str:
    """Return what became of one setting, as a phrase."""
    if reading and status == "Rejected":
        return "The station does not tell its value"
    return _BY_SETTING.get(status, "Refused")


def explain_error(code: str) -> str:
    """Return what a CALLERROR means."""
    if code in ("NotImplemented", "NotSupported"):
        return _NOT_SUPPORTED
    if code == "SecurityError":
        return "The station does not allow this over its present connection. Raise its security profile."
    if code.endswith("Violation") or code == "ProtocolError":
        return "The station could not make sense of the request. Check the values, or leave out those not needed."
    return "The station answered with an error of its own. Try again, or restart it first."


def explain_misfit(violation: str) -> str:
    """Return what it means that a command, once translated, does not fit its station's version of OCPP."""
    if longest := re.search(r"at most (\d+) characters", violation):
        return f"One of the values is too long. This station takes at most {longest[1]} characters for it."
    return "One of the values does not fit this station's version of OCPP. Leave out those that you do not need."


def _of_settings(command: str, results: Mapping[str, str]) -> str:
    reading = command == "get-settings"
    failed = sum(status not in ("Accepted", "RebootRequired") for status in results.values())
    odd = sorted(
        (each for each in results.items() if each[1] != "Accepted"), key=lambda each: each[1] == "RebootRequired"
    )
    parts = [f"{name}: {explain_setting(status, reading=reading)}." for name, status in odd[:_MOST_NAMED]]
    if len(odd) > _MOST_NAMED:
        parts.append(f"And {len(odd) - _MOST_NAMED} more.")
    if failed:
        verb = "read" if reading else "changed"
        done = len(results) - failed
        parts.insert(0, f"Only {done} of {len(results)} settings could be {verb}." if done else f"Nothing was {verb}.")
    return " ".join(parts)


def _is_ours(reason: str) -> bool:
    """A 2.x station gives a code such as TxInProgress, and perhaps a text. We give a sentence."""
    return " " in reason.partition(": ")[0] and reason.endswith(".")


def _said(reason: str) -> str:
    if _is_ours(reason):
        return reason
    code, _, text = reason.partition(": ")
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])|_", " ", code).lower()
    return f"It says: {(text or re.sub(r'^tx ', 'session ', spaced)).rstrip('.')}."
