"""Events about a station's settings: 1.6's configuration keys and 2.x's variables. No value is masked."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from chassis.ocppj import Payload, Version
from csms.commands import variables
from csms.commands.events.calls import OutgoingCall, Reported

# One event holds about this much text, so that storing it keeps nobody waiting. A setting counts for more than its own.
_EVENT_SIZE, _SETTING_SIZE = 6000, 100


@dataclass(frozen=True, slots=True)
class Setting:
    """`readonly` and `characteristics` are None where the message does not say."""

    name: str
    value: str | None = field(repr=False)
    readonly: bool | None = None
    characteristics: Mapping[str, Any] | None = None


@dataclass(frozen=True, slots=True)
class SettingChange:
    """`status` is the station's answer, once there is one."""

    name: str
    value: str = field(repr=False)
    status: str | None = None

    @property
    def accepted(self) -> bool:
        return self.status in ("Accepted", "RebootRequired")


@dataclass(frozen=True, slots=True)
class SettingsChanging:
    """We are about to ask a station for these changes."""

    station_id: str
    version: Version
    changes: tuple[SettingChange, ...]


@dataclass(frozen=True, slots=True)
class SettingsChangeAnswered:
    station_id: str
    version: Version
    changes: tuple[SettingChange, ...]


@dataclass(frozen=True, slots=True)
class SettingsRead:
    """A station has said what it is set to. `unknown` are names that it says it does not have."""

    station_id: str
    settings: tuple[Setting, ...]
    unknown: tuple[str, ...] = ()


def of_request(call: OutgoingCall) -> Iterator[SettingsChanging]:
    if changes := _changes(call):
        yield SettingsChanging(call.station_id, call.version, changes)


def of_answer(call: OutgoingCall, answer: Payload) -> Iterator[SettingsRead | SettingsChangeAnswered]:
    match call.action:
        case "GetConfiguration":
            keys = answer.get("configurationKey", ())
            read = tuple(Setting(item["key"], item.get("value"), item["readonly"]) for item in keys)
            yield from _in_parts(call.station_id, read, answer.get("unknownKey", []))
        case "GetVariables":
            results = answer["getVariableResult"]
            items = [item for item in results if item["attributeStatus"] == "Accepted"]
            read = tuple(Setting(variables.name_of(item), item.get("attributeValue")) for item in items)
            unknown = [variables.name_of(item) for item in results if item["attributeStatus"] in variables.UNKNOWN]
            yield from _in_parts(call.station_id, read, unknown)
        case "ChangeConfiguration":
            change = SettingChange(call.payload["key"], call.payload["value"], answer["status"])
            yield SettingsChangeAnswered(call.station_id, call.version, (change,))
        case "SetVariables":
            sent = {variables.folded(change.name): change.value for change in _changes(call)}
            statuses = [(variables.name_of(item), item["attributeStatus"]) for item in answer["setVariableResult"]]
            changes = tuple(
                SettingChange(name, sent[variables.folded(name)], status)
                for name, status in statuses
                if variables.folded(name) in sent
            )
            yield SettingsChangeAnswered(call.station_id, call.version, changes)


def of_report(report: Reported) -> Iterator[SettingsRead]:
    if report.action == "NotifyReport":
        items = report.payload.get("reportData", ())
        read = tuple(_reported(item, attribute) for item in items for attribute in item["variableAttribute"])
        yield from _in_parts(report.station_id, read, [])
    elif report.action == "NotifyEvent":
        items = [item for item in report.payload["eventData"] if item["trigger"] == "Delta"]
        read = tuple(Setting(variables.name_of(item), item["actualValue"]) for item in items)
        yield from _in_parts(report.station_id, read, [])


def _in_parts(station_id: str, settings: Iterable[Setting], unknown: list[str]) -> Iterator[SettingsRead]:
    part: list[Setting] = []
    size = 0
    for setting in settings:
        part.append(setting)
        size += _SETTING_SIZE + len(setting.value or "") + len((setting.characteristics or {}).get("valuesList", ""))
        if size >= _EVENT_SIZE:
            yield SettingsRead(station_id, tuple(part))
            part, size = [], 0
    if part:
        yield SettingsRead(station_id, tuple(part))
    most = _EVENT_SIZE // _SETTING_SIZE
    for start in range(0, len(unknown), most):
        yield SettingsRead(station_id, (), tuple(unknown[start : start + most]))


def _changes(call: OutgoingCall) -> tuple[SettingChange, ...]:
    if call.action == "ChangeConfiguration":
        return (SettingChange(call.payload["key"], call.payload["value"]),)
    items = call.payload["setVariableData"] if call.action == "SetVariables" else ()
    return tuple(SettingChange(variables.name_of(item), item["attributeValue"]) for item in items)


def _reported(item: Payload, attribute: Payload) -> Setting:
    return Setting(
        variables.name_of(item, attribute.get("type", "Actual")),
        attribute.get("value"),
        attribute.get("mutability") == "ReadOnly",
        item.get("variableCharacteristics"),
    )
