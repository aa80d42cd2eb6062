"""What repair knows about particular fields, beyond their schemas."""

from typing import Any

from csms.gateway.repair.times import FIRST_YEAR, LAST_YEAR

Node = dict[str, Any]

# A charger discards one of these after a few errors, and the energy goes unbilled.
TRANSACTION_ACTIONS = frozenset({"StartTransaction", "StopTransaction", "MeterValues", "TransactionEvent"})

# A charger that gets an error for a status may repeat it for ever, with its transaction messages waiting behind.
UNKNOWN_STATUS = "Unknown"

REGISTERS = frozenset({"meterStart", "meterStop"})
# Cut short, an identifier would be somebody else's and a signature worthless.
IDENTIFIERS = frozenset({"idTag", "parentIdTag", "idToken", "additionalIdToken", "transactionId"})
LONGEST_IDENTIFIER = 255
NEVER_CUT = frozenset({"signedMeterData", "publicKey", "csr", "data", "exiRequest", "certificate"})
# Fields that vendors fill with JSON where the schema wants it as text.
JSON_AS_TEXT = frozenset({"data", "value", "signedMeterData", "techInfo", "info", "actualValue", "attributeValue"})
# The one field that a bare value stands for, where an object was due.
MAIN_FIELD = {
    "idToken": "idToken",
    "evse": "id",
    "unitOfMeasure": "unit",
    "sampledValue": "value",
    "transactionInfo": "transactionId",
    "component": "name",
    "variable": "name",
}

# What stands in for a required field that is missing or unreadable, by `field` or `parent.field`.
DEFAULTS: dict[str, Any] = {
    "chargePointVendor": "",
    "chargePointModel": "",
    "chargingStation": {},
    "chargingStation.model": "",
    "chargingStation.vendorName": "",
    "BootNotification.reason": "Unknown",
    "StatusNotification.errorCode": "NoError",
    "StatusNotification.connectorId": -1,
    "StatusNotification.evseId": -1,
    "vendorId": "",
    "readonly": False,
    "supportsMonitoring": False,
    "seqNo": -1,
    "eventData": [],
    "eventId": 0,
    "actualValue": "",
    "eventData.trigger": "Alerting",
    "eventNotificationType": "HardWiredNotification",
    "idToken.idToken": "",
    "additionalInfo.type": "",
    "signingMethod": "",
    "encodingMethod": "",
    "publicKey": "",
}
TRANSACTION_DEFAULTS: dict[str, Any] = DEFAULTS | {
    "transactionId": -1,
    "transactionInfo": {},
    "transactionInfo.transactionId": "",
    "meterStart": -1,
    "meterStop": -1,
    "connectorId": 0,
    "MeterValues.connectorId": -1,
    "evseId": 0,
    "idTag": "",
    "eventType": "Updated",
    "triggerReason": "Trigger",
    "meterValue": [],
}

_FAULTED = dict.fromkeys(("error", "fault"), "Faulted")
# Words that firmware makes up or carries over from another OCPP version, by field and folded word.
ENUM_SYNONYMS = {
    "status": {"occupied": "Preparing", "finished": "Finishing"} | _FAULTED,
    "connectorStatus": dict.fromkeys(("preparing", "charging", "suspendedev", "suspendedevse", "finishing"), "Occupied")
    | _FAULTED,
    "eventType": dict.fromkeys(("start", "begin"), "Started") | dict.fromkeys(("end", "stop", "stopped"), "Ended"),
}

# 2.x takes any text as a unit. These are the standard's for what a meter measures.
UNITS = (
    *("Wh", "kWh", "varh", "kvarh", "VAh", "kVAh"),
    *("W", "kW", "VA", "kVA", "var", "kvar"),
    *("A", "V", "Hz", "K", "Celsius", "Fahrenheit", "Percent", "RPM", "s"),
)
# Letter case matters here: a unit of the standard's, and the power of ten.
SCALED_UNITS = {"MWh": ("Wh", 6), "mWh": ("Wh", -3), "mW": ("W", -3), "mA": ("A", -3), "mV": ("V", -3)}
# Ways to say that a value is the total, folded.
ALL_PHASES = frozenset({"none", "null", "total", "sum", "all", "l123", "l1l2l3", "l1+l2+l3"})
UNIT_SYNONYMS = {
    "%": "Percent",
    "c": "Celsius",
    "°c": "Celsius",
    "f": "Fahrenheit",
    "hz": "Hertz",
    "hertz": "Hz",
    "amp": "A",
    "ampere": "A",
    "volt": "V",
    "watt": "W",
}

_SMALL_INTEGERS = frozenset({"connectorId", "evseId", "id", "seqNo", "transactionId", "reservationId", "remoteStartId"})
_LARGEST_MULTIPLIER = 12
_LARGEST_READING = 10**15
_PLAIN_TIME = rf"^[{FIRST_YEAR // 1000}-{LAST_YEAR // 1000}][0-9-]{{9}}T[0-9:]{{6}}[0-5][0-9.:+-]*Z?$"


def bounds(node: Node, name: str) -> tuple[float, float]:
    """Return the least and the greatest value of a numeric field: the schema's, or else what can be stored."""
    if name == "multiplier":
        limit = _LARGEST_MULTIPLIER
    elif name in _SMALL_INTEGERS:
        limit = 2**31 - 1
    else:
        limit = _LARGEST_READING if name in REGISTERS or name == "value" else 2**63 - 1
    return node.get("minimum", -limit), node.get("maximum", limit)


def tighten(node: Node, name: str = "", parent: str = "") -> Node:
    """Return a schema that also refuses what the official one lets through and we could not use as it is."""
    node = dict(node)
    if "properties" in node:
        node["properties"] = {key: tighten(field, key, name) for key, field in node["properties"].items()}
    elif "items" in node:
        node["items"] = tighten(node["items"], name, parent)
    elif node.get("type") in ("integer", "number"):
        node["minimum"], node["maximum"] = bounds(node, name)
    elif node.get("format") == "date-time":
        # RFC 3339 also allows a leap second, lower case and the year 0.
        node["pattern"] = _PLAIN_TIME
    elif (parent, name) == ("sampledValue", "value"):
        node["pattern"] = "^[^,]*$"
    elif (parent, name) == ("unitOfMeasure", "unit"):
        node["enum"] = list(UNITS)
    return node
