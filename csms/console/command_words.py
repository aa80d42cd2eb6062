"""What the commands and their fields are called on a page. One that is not listed goes by its name in the API."""

from collections.abc import Mapping
from typing import NamedTuple


class Wording(NamedTuple):
    """`kind` is one of those in `forms`, for a field in another unit than the API's. `blank` is what empty means."""

    label: str
    hint: str | None = None
    kind: str | None = None
    options: Mapping[str, str] | None = None
    blank: str | None = None


TITLES = {
    "start": "Start a session",
    "stop": "Stop a session",
    "reset": "Restart",
    "unlock": "Unlock a cable",
    "availability": "Enable or disable",
    "trigger": "Ask for a message",
    "get-settings": "Read settings",
    "set-settings": "Change settings",
    "get-inventory": "Read all settings and parts",
    "reserve": "Reserve",
    "cancel-reservation": "Cancel a reservation",
    "send-local-list": "Send its local list",
    "get-local-list-version": "Read its local list's version",
    "clear-cache": "Clear its cache of cards",
    "set-profile": "Set a charging profile",
    "clear-profile": "Clear charging profiles",
    "get-schedule": "Read its limits",
    "get-profiles": "Read its charging profiles",
    "update-firmware": "Update firmware",
    "get-log": "Fetch a log",
    "install-certificate": "Install a root certificate",
    "list-certificates": "List root certificates",
    "delete-certificate": "Delete a certificate",
    "set-message": "Show a message",
    "clear-message": "Remove a message",
    "get-messages": "Read its display's messages",
    "data-transfer": "Send a vendor's message",
}
DONE = {
    "start": "The station will start once the car is plugged in.",
    "stop": "The station has agreed to stop the session.",
    "reset": "The station has agreed to restart.",
    "unlock": "The cable is released.",
    "trigger": "The station will send it. See Messages.",
    "get-settings": "What the station reports is kept under Settings.",
    "set-settings": "The station has taken the settings.",
    "get-inventory": "The station reports them. See Settings.",
    "reserve": "The reservation is made.",
    "cancel-reservation": "The reservation is cancelled.",
    "get-profiles": "The station will report them. See Reports.",
    "update-firmware": "The station will fetch the firmware. Its progress is under Maintenance.",
    "get-log": "The station will send its log. See Reports.",
    "get-messages": "The station will report them. See Reports.",
}
"""What it means that the station accepted a command, where that is not simply that it is done."""

ONLY_OCPP_2 = frozenset(
    {"get-profiles", "set-message", "clear-message", "get-messages", "reset:evse"}
    | {"unlock:connector", "availability:connector", "trigger:connector"}
)
"""Commands, and fields after a colon, that a 1.6 station is not offered."""

_PURPOSES = {"session": "One session", "default": "Each session", "station_max": "The whole station"}
_UNITS = {"A": "Amperes per phase", "W": "Watts in total"}
_ROOTS = {
    "csms": "The Central System's",
    "manufacturer": "The manufacturer's",
    "v2g": "Vehicle-to-grid (V2G)",
    "mobility_operator": "A mobility operator's",
}
_MESSAGES = {
    "status": "Its connectors' status",
    "meter": "A meter reading",
    "heartbeat": "A heartbeat",
    "boot": "Its model and firmware",
    "firmware": "The progress of an update",
    "log": "The progress of a log",
    "certificate": "A request for a certificate",
    "transaction": "The state of its sessions",
}

FIELDS = {
    "token": Wording("Card to bill"),
    "evse": Wording("EVSE", blank="The whole station"),
    "connector": Wording("Connector", blank="All"),
    "session": Wording("Session", blank="None"),
    "energy_wh": Wording("Stop at kWh", kind="kilo"),
    "seconds": Wording("Stop after minutes", kind="minutes"),
    "cost": Wording("Stop at cost", "With VAT, in the tariff's currency", "decimal"),
    "profile": Wording("Charging profile"),
    "id": Wording("Number", "One with the same number is replaced"),
    "purpose": Wording("Limits", options=_PURPOSES),
    "stack_level": Wording("Stack level", "Of two profiles, the higher one counts"),
    "unit": Wording("Unit", options=_UNITS, blank="The station chooses"),
    "start": Wording("From minute", kind="minutes"),
    "limit": Wording("Limit", "In the unit above"),
    "phases": Wording("Phases", blank="All"),
    "starts_at": Wording("Starts", "Empty: with the session"),
    "duration": Wording("Lasts, in minutes", kind="minutes", blank="No end"),
    "repeats": Wording("Repeats", blank="Never"),
    "min_rate": Wording("Lowest rate", "In the unit above"),
    "valid_to": Wording("Valid until"),
    "retries": Wording("Tries after a failure"),
    "retry_interval": Wording("Seconds between tries"),
    "kind": Wording("Whose", options=_ROOTS),
    "certificate": Wording("Certificate", "In PEM"),
    "start:evse": Wording("EVSE", blank="The station chooses"),
    "start:wait": Wording("Seconds to wait for the session"),
    "reset:evse": Wording("EVSE", blank="The whole station"),
    "reset:hard": Wording("At once", "Without ending sessions in good order"),
    "availability:operative": Wording("Make it", options={"true": "In service", "false": "Out of service"}),
    "trigger:message": Wording("Message", options=_MESSAGES),
    "get-settings:keys": Wording("Names", "With commas between them", blank="All"),
    "set-settings:values": Wording("Settings", "Name = value, one to a line"),
    "reserve:token": Wording("For the card"),
    "reserve:expires_at": Wording("Until"),
    "reserve:evse": Wording("EVSE", blank="Any"),
    "reserve:group": Wording("Group", "Cards of this group may use it too"),
    "reserve:replaces": Wording("In place of", blank="None"),
    "send-local-list:tokens": Wording("Cards", "With commas between them", blank="All that may charge here"),
    "send-local-list:merge": Wording("Keep the cards that are on its list"),
    "set-profile:evse": Wording("EVSE", "For a profile that limits each session", blank="All"),
    "set-profile:session": Wording("Session", "For a profile that limits one session", blank="None"),
    "clear-profile:id": Wording("Number", "Empty: all that match the other fields"),
    "clear-profile:evse": Wording("EVSE", blank="Any"),
    "clear-profile:purpose": Wording("That limit", options=_PURPOSES, blank="Anything"),
    "clear-profile:stack_level": Wording("Stack level", blank="Any"),
    "get-schedule:duration": Wording("Minutes ahead", kind="minutes"),
    "update-firmware:url": Wording("Or its URL"),
    "update-firmware:retrieve_at": Wording("Download at", "Empty: now"),
    "update-firmware:install_at": Wording("Install at", "Empty: after the download"),
    "update-firmware:signing_certificate": Wording("Signing certificate", "In PEM, for signed firmware"),
    "get-log:kind": Wording("Log"),
    "get-log:url": Wording("Upload to", blank="This server"),
    "get-log:since": Wording("From"),
    "delete-certificate:certificate": Wording("Certificate, as its list shows it"),
    "delete-certificate:issuer_name_hash": Wording("Hash of the issuer's name"),
    "delete-certificate:issuer_key_hash": Wording("Hash of the issuer's key"),
    "delete-certificate:algorithm": Wording(
        "Algorithm", options={each: each for each in ("SHA256", "SHA384", "SHA512")}
    ),
    "set-message:language": Wording("Language", "Such as en or nl"),
    "set-message:priority": Wording(
        "Show it", options={"normal": "In turn with others", "front": "Before others", "always": "Always, and alone"}
    ),
    "set-message:state": Wording("Only while it is", blank="In any state"),
    "set-message:starts_at": Wording("From", "Empty: now"),
    "set-message:ends_at": Wording("Until"),
    "set-message:session": Wording("Only during session", blank="Any, or none"),
    "clear-message:id": Wording("Number"),
    "data-transfer:vendor": Wording("Vendor's id"),
    "data-transfer:message": Wording("Message's id"),
    "data-transfer:data": Wording("Data", "As JSON, so put text in double quotes"),
}
"""By a field's name, or by its command's and its own."""
