"""Reading, changing and monitoring settings: 1.6's configuration and 2.x's device model."""

import re
from typing import TYPE_CHECKING

from simulators.dialling import check_url
from simulators.errors import SimulatorError
from simulators.station.commands.routing import V2, V16, on, outcome, send_report
from simulators.station.dialects import present
from simulators.station.link import Payload
from simulators.station.monitors import KINDS, address
from simulators.station.variables import Variable

if TYPE_CHECKING:
    from simulators.station.station import Station


def _change(station: "Station", variable: Variable, value: str) -> str:
    if variable.access == "ReadOnly" or not variable.allows(value):
        return "Rejected"
    match variable.name:
        case "SecurityCtrlr.BasicAuthPassword":
            if station.version == "1.6" and not re.fullmatch(r"(?:[0-9a-fA-F]{2}){16,20}", value):
                return "Rejected"
            if station.faults.new_password == "rejected":
                return "Rejected"
            password = bytes.fromhex(value) if station.version == "1.6" else value.encode()
            if station.faults.new_password == "needs-reboot":
                station.uplink.next_password = password
                return "RebootRequired"
            if station.faults.new_password != "ignored":
                station.uplink.password = password
            _reconnect(station)
        case "SecurityCtrlr.SecurityProfile":
            # On 2.x the profile belongs to a network profile.
            if station.version != "1.6" or not _can_use(station, int(value), station.uplink.url):
                return "Rejected"
            if value != variable.value:
                _reconnect(station)
        case "OCPPCommCtrlr.NetworkConfigurationPriority":
            if not all(slot.strip() in map(str, station.network_profiles) for slot in value.split(",")):
                return "Rejected"
            variable.value = value
            return "RebootRequired"
    variable.value = value
    return "Accepted"


def _reconnect(station: "Station") -> None:
    station.security_event("ReconfigurationOfSecurityParameters")
    station.spawn(station.uplink.reconnect())


def _can_use(station: "Station", profile: int, url: str) -> bool:
    """Whether a security profile is no downgrade, and the station has what it needs."""
    return (
        station.variables.number("SecurityProfile") <= profile <= 3
        and (profile < 2 or url.startswith("wss:"))
        and (station.certificates.has_identity if profile == 3 else profile == 0 or station.uplink.password is not None)
    )


def _by_key(station: "Station", key: str) -> Variable | None:
    variable = station.variables.by_key(key)
    return None if variable is None or station.variables.hidden(variable) else variable


@on("GetConfiguration", V16)
def get_configuration(station: "Station", request: Payload) -> Payload:
    def entry(variable: Variable) -> Payload:
        value = None if variable.access == "WriteOnly" else station.variables.told(variable)
        if variable.name == "SmartChargingCtrlr.RateUnit":
            value = variable.value.replace("A", "Current").replace("W", "Power")
        return present(key=variable.key, readonly=variable.access == "ReadOnly", value=value)

    keys = request.get("key") or [variable.key for variable in station.variables.shown if variable.key]
    found = {key: _by_key(station, key) for key in keys}
    return present(
        configurationKey=[entry(variable) for variable in found.values() if variable],
        unknownKey=[key for key, variable in found.items() if not variable] or None,
    )


@on("ChangeConfiguration", V16)
def change_configuration(station: "Station", request: Payload) -> Payload:
    variable = _by_key(station, request["key"])
    return {"status": _change(station, variable, request["value"]) if variable else "NotSupported"}


def _locate(station: "Station", item: Payload) -> Variable | str:
    """The variable that an item names, or the status that says what is unknown."""
    component, variable = item["component"], item["variable"]
    name = ".".join(filter(None, (component["name"], variable["name"], variable.get("instance"))))
    found = None if "instance" in component else station.variables.find(name, component.get("evse", {}).get("id"))
    if found and not station.variables.hidden(found):
        return found if item.get("attributeType", "Actual") == "Actual" else "NotSupportedAttributeType"
    evse, prefix = component.get("evse", {}).get("id"), component["name"].lower() + "."
    known = "instance" not in component and any(
        v.evse == evse and v.name.lower().startswith(prefix) for v in station.variables.shown
    )
    return "UnknownVariable" if known else "UnknownComponent"


def _echo(item: Payload, *more: str) -> Payload:
    return {name: item[name] for name in ("component", "variable", *more) if name in item}


@on("GetVariables", V2)
def get_variables(station: "Station", request: Payload) -> Payload:
    def get(item: Payload) -> Payload:
        found = _locate(station, item)
        if isinstance(found, str):
            return {"attributeStatus": found}
        if found.access == "WriteOnly":
            return {"attributeStatus": "Rejected"}
        return {"attributeStatus": "Accepted", "attributeValue": station.variables.told(found)}

    return {"getVariableResult": [_echo(item, "attributeType") | get(item) for item in request["getVariableData"]]}


@on("SetVariables", V2)
def set_variables(station: "Station", request: Payload) -> Payload:
    def change(item: Payload) -> Payload:
        found = _locate(station, item)
        return {"attributeStatus": found if isinstance(found, str) else _change(station, found, item["attributeValue"])}

    return {"setVariableResult": [_echo(item, "attributeType") | change(item) for item in request["setVariableData"]]}


def _describe(station: "Station", variable: Variable) -> Payload:
    hidden, variables = variable.access == "WriteOnly", station.variables
    most = variables.named("LocalAuthListCtrlr.MaxEntries")
    limited = variable.name == "LocalAuthListCtrlr.Entries" and not variables.hidden(most)
    return address(variable) | {
        "variableAttribute": [
            present(type="Actual", mutability=variable.access, value=None if hidden else variables.told(variable))
        ],
        "variableCharacteristics": present(
            dataType=variable.type,
            unit=variable.unit,
            maxLimit=int(most.value) if limited else None,
            valuesList=",".join(variable.choices) or None,
            supportsMonitoring=not hidden,
        ),
    }


def _selected(variable: Variable, request: Payload) -> bool:
    def names(wanted: Payload) -> bool:
        component, name, instance = [*variable.name.lower().split("."), ""][:3]
        part = wanted.get("variable", {})
        return bool(
            wanted["component"]["name"].lower() == component
            and wanted["component"].get("evse", {}).get("id") in (None, variable.evse)
            and part.get("name", name).lower() == name
            and part.get("instance", instance).lower() == instance
        )

    return "componentVariable" not in request or any(map(names, request["componentVariable"]))


@on("GetBaseReport", V2)
def base_report(station: "Station", request: Payload) -> Payload:
    variables = station.variables.shown
    if request["reportBase"] == "ConfigurationInventory":
        variables = [v for v in variables if v.access != "ReadOnly"]
    elif request["reportBase"] == "SummaryInventory":
        variables = [v for v in variables if v.name.endswith((".AvailabilityState", ".Problem"))]
    return send_report(station, "NotifyReport", request, "reportData", [_describe(station, v) for v in variables])


@on("GetReport", V2)
def report(station: "Station", request: Payload) -> Payload:
    def meets(variable: Variable, criterion: str) -> bool:
        flag = station.variables.find(f"{variable.name.partition('.')[0]}.{criterion}", variable.evse)
        # A component without the variable counts as active, available, enabled and free of problems.
        return flag.read().lower() == "true" if flag else criterion != "Problem"

    criteria = request.get("componentCriteria")
    chosen = [
        v
        for v in station.variables.shown
        if _selected(v, request) and (not criteria or any(meets(v, c) for c in criteria))
    ]
    return send_report(station, "NotifyReport", request, "reportData", [_describe(station, v) for v in chosen])


@on("SetVariableMonitoring", V2)
def set_monitors(station: "Station", request: Payload) -> Payload:
    def add(item: Payload) -> Payload:
        found = _locate(station, item)
        status, id = (found, None) if isinstance(found, str) else station.monitors.set(found, item)
        return _echo(item, "type", "severity") | present(status=status, id=id)

    return {"setMonitoringResult": [add(item) for item in request["setMonitoringData"]]}


@on("ClearVariableMonitoring", V2)
def clear_monitors(station: "Station", request: Payload) -> Payload:
    active = station.monitors.active
    return {"clearMonitoringResult": [{"id": id} | outcome(active.pop(id, None), "NotFound") for id in request["id"]]}


@on("SetMonitoringBase", V2)
def set_monitoring_base(station: "Station", request: Payload) -> Payload:
    if request["monitoringBase"] != "All":
        station.monitors.active.clear()
    return outcome(True)


@on("SetMonitoringLevel", V2)
def set_monitoring_level(station: "Station", request: Payload) -> Payload:
    if valid := 0 <= request["severity"] <= 9:
        station.monitors.level = request["severity"]
    return outcome(valid)


@on("GetMonitoringReport", V2)
def monitoring_report(station: "Station", request: Payload) -> Payload:
    source = {"eventNotificationType": "CustomMonitor"} if station.version == "2.1" else {}
    items = [
        address(m.variable)
        | {
            "variableMonitoring": [
                {name: getattr(m, name) for name in ("id", "transaction", "value", "type", "severity")} | source
            ]
        }
        for m in station.monitors.active.values()
        if _selected(m.variable, request) and KINDS[m.type] in request.get("monitoringCriteria", KINDS.values())
    ]
    return send_report(station, "NotifyMonitoringReport", request, "monitor", items)


@on("SetNetworkProfile", V2)
def set_network_profile(station: "Station", request: Payload) -> Payload:
    network, slot = request["connectionData"], request["configurationSlot"]
    try:
        url = check_url(network["ocppCsmsUrl"])
    except SimulatorError:
        return outcome(False)
    if (
        usable := slot in station.faults.network_slots
        and network["ocppTransport"] == "JSON"
        and _can_use(station, network["securityProfile"], url)
    ):
        station.network_profiles[slot] = network
    return outcome(usable)
