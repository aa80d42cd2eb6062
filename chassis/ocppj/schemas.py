"""The official JSON schemas of every action, as the `ocpp` package ships them."""

import importlib.util
from functools import cache
from pathlib import Path
from typing import Any

import jsonschema_rs
import orjson

from chassis.ocppj.errors import CallError, Fault, InvalidPayloadError
from chassis.ocppj.version import Version

_FOLDERS = {Version.V16: "v16", Version.V201: "v201", Version.V21: "v21"}

# The schemas do not say who sends what. One list serves all versions, since no action has changed sides.
_FROM_STATION = frozenset(
    """
    Authorize BatterySwap BootNotification ClearedChargingLimit ClosePeriodicEventStream DataTransfer
    DiagnosticsStatusNotification FirmwareStatusNotification Get15118EVCertificate GetCertificateChainStatus
    GetCertificateStatus Heartbeat LogStatusNotification MeterValues NotifyChargingLimit NotifyCustomerInformation
    NotifyDERAlarm NotifyDERStartStop NotifyDisplayMessages NotifyEVChargingNeeds NotifyEVChargingSchedule NotifyEvent
    NotifyMonitoringReport NotifyPeriodicEventStream NotifyPriorityCharging NotifyReport NotifySettlement
    OpenPeriodicEventStream PublishFirmwareStatusNotification PullDynamicScheduleUpdate ReportChargingProfiles
    ReportDERControl ReservationStatusUpdate SecurityEventNotification SignCertificate
    SignedFirmwareStatusNotification StartTransaction StatusNotification StopTransaction TransactionEvent
    VatNumberValidation
    """.split()  # noqa: SIM905
)
_ANNOTATIONS = frozenset({"$id", "$schema", "comment", "description", "javaType", "title"})

# By the schema's keyword that failed. The placeholder takes that keyword's value, never the payload's.
_COMPLAINTS = {
    "type": (Fault.TYPE, "must be of type {}"),
    "enum": (Fault.PROPERTY, "must be one of {}"),
    "format": (Fault.PROPERTY, "must be a valid {}"),
    "maxLength": (Fault.PROPERTY, "must have at most {} characters"),
    "minimum": (Fault.PROPERTY, "must be at least {}"),
    "maximum": (Fault.PROPERTY, "must be at most {}"),
    "multipleOf": (Fault.PROPERTY, "must be a multiple of {}"),
    "minItems": (Fault.OCCURRENCE, "must have at least {} items"),
    "maxItems": (Fault.OCCURRENCE, "must have at most {} items"),
}


class Schema:
    """The schema of one request or response. `document` has its references resolved, and must not be changed."""

    __slots__ = ("_validator", "document", "version")

    def __init__(self, version: Version, document: dict[str, Any]) -> None:
        self.version = version
        self.document = document
        # Later drafts add nothing that OCPP uses, and would let 1.0 pass for an integer.
        self._validator = jsonschema_rs.Draft4Validator(document, validate_formats=True)

    def is_valid(self, payload: Any) -> bool:
        try:
            return self._validator.is_valid(payload)
        except ValueError:
            return False

    def check(self, payload: Any) -> None:
        """Raise InvalidPayloadError unless the payload fits."""
        if self.is_valid(payload):
            return
        fault, description = Fault.FORMAT, "The payload must be a JSON object"
        try:
            self._validator.validate(payload)
        except jsonschema_rs.ValidationError as error:
            if isinstance(payload, dict):
                fault, description = self._explain(error)
        except ValueError:
            pass
        # Raised out here so that the validator's error, which quotes the value, is not chained to it.
        raise InvalidPayloadError(fault, description)

    def _explain(self, error: jsonschema_rs.ValidationError) -> tuple[Fault, str]:
        node, where = self.document, ""
        for step in error.instance_path:
            node = node["items"] if isinstance(step, int) else node["properties"][step]
            where += f"[{step}]" if isinstance(step, int) else f".{step}"
        keyword = str(error.schema_path[-1])
        if keyword == "required" and isinstance(error.instance, dict):
            missing = next(name for name in node["required"] if name not in error.instance)
            return Fault.OCCURRENCE, f"{where}.{missing} is required".lstrip(".")
        where = where.lstrip(".") or "The payload"
        if keyword not in _COMPLAINTS:
            return (
                Fault.FORMAT,
                f"{where} may have only these fields: {', '.join(node.get('properties', ())) or 'none'}",
            )
        fault, complaint = _COMPLAINTS[keyword]
        limit = node[keyword]
        return fault, f"{where} {complaint.format(', '.join(limit) if isinstance(limit, list) else limit)}"


@cache
def actions(version: Version) -> frozenset[str]:
    """Every action of a version, in either direction."""
    names = (file.stem for file in _folder(version).glob("*.json"))
    return frozenset(name.removesuffix("Request") for name in names if not name.endswith("Response"))


@cache
def from_station(version: Version) -> frozenset[str]:
    return actions(version) & _FROM_STATION


@cache
def to_station(version: Version) -> frozenset[str]:
    return actions(version) - _FROM_STATION | {"DataTransfer"}


@cache
def request(version: Version, action: str) -> Schema:
    """Raises CallError (NotImplemented) for an action that the version lacks."""
    file = _file(version, action, "Request")
    return _load(version, file if file.exists() else _file(version, action, ""))


@cache
def response(version: Version, action: str) -> Schema:
    """Raises CallError (NotImplemented) for an action that the version lacks. A SEND's response is empty."""
    file = _file(version, action, "Response")
    return _load(version, file) if file.exists() else Schema(version, {"type": "object", "properties": {}})


def preload() -> None:
    """Compile every schema now, so that no first use reads a file. This blocks: call it in a thread."""
    for version in Version:
        from_station(version)
        to_station(version)
        for action in actions(version):
            request(version, action)
            response(version, action)


@cache
def _folder(version: Version) -> Path:
    package = importlib.util.find_spec("ocpp")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("The package `ocpp`, which holds the OCPP schemas, is not installed")
    return Path(package.origin).parent / _FOLDERS[version] / "schemas"


def _file(version: Version, action: str, suffix: str) -> Path:
    if action not in actions(version):
        raise CallError(Fault.NOT_IMPLEMENTED, f"{version} has no such action")
    return _folder(version) / f"{action}{suffix}.json"


def _load(version: Version, file: Path) -> Schema:
    document = orjson.loads(file.read_text(encoding="utf-8-sig"))
    return Schema(version, _resolve(document, document.pop("definitions", {})))


def _resolve(node: dict[str, Any], definitions: dict[str, Any]) -> dict[str, Any]:
    if "$ref" in node:
        node = definitions[node["$ref"].rpartition("/")[2]]
    resolved = {keyword: value for keyword, value in node.items() if keyword not in _ANNOTATIONS}
    if "properties" in node:
        resolved["properties"] = {name: _resolve(field, definitions) for name, field in node["properties"].items()}
    if "items" in node:
        resolved["items"] = _resolve(node["items"], definitions)
    return resolved
