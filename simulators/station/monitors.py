"""OCPP 2.x monitoring: events when a variable crosses a threshold, changes, or is due."""

import itertools
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from simulators.station.dialects import present
from simulators.station.evse import Evse
from simulators.station.link import Payload
from simulators.station.variables import Variable

if TYPE_CHECKING:
    from simulators.station.station import Station

MAX_MONITORS = 200
_NUMERIC = ("integer", "decimal")
KINDS = {
    "UpperThreshold": "ThresholdMonitoring",
    "LowerThreshold": "ThresholdMonitoring",
    "Delta": "DeltaMonitoring",
    "Periodic": "PeriodicMonitoring",
    "PeriodicClockAligned": "PeriodicMonitoring",
}


def address(variable: Variable) -> Payload:
    """A variable's place in the device model."""
    component, name, instance = [*variable.name.split("."), None][:3]
    return {
        "component": present(name=component, evse={"id": variable.evse} if variable.evse else None),
        "variable": present(name=name, instance=instance),
    }


@dataclass
class Monitor:
    id: int
    variable: Variable
    type: str
    value: float
    severity: int
    transaction: bool
    last_value: str
    last_time: float
    alarmed: bool = False


class Monitors:
    def __init__(self, station: "Station") -> None:
        self._station = station
        self.active: dict[int, Monitor] = {}
        self.level = 9
        self._ids = itertools.count(1)
        self._events = itertools.count(1)

    def set(self, variable: Variable, request: Payload) -> tuple[str, int | None]:
        type, value, severity, id = request["type"], request["value"], request["severity"], request.get("id")
        kind = KINDS.get(type)
        if (
            kind is None
            or variable.access == "WriteOnly"
            or (kind == "ThresholdMonitoring" and variable.type not in _NUMERIC)
        ):
            return "UnsupportedMonitorType", None
        if (
            not 0 <= severity <= 9
            or (kind != "ThresholdMonitoring" and value < (kind == "PeriodicMonitoring"))
            or (id is None and len(self.active) >= MAX_MONITORS)
            or (id is not None and (id not in self.active or self.active[id].variable is not variable))
        ):
            return "Rejected", None
        if any(
            m.id != id and m.variable is variable and (m.type, m.severity) == (type, severity)
            for m in self.active.values()
        ):
            return "Duplicate", None
        id = id or next(self._ids)
        now = self._station.clock.now().timestamp()
        self.active[id] = Monitor(
            id, variable, type, value, severity, request.get("transaction", False), variable.read(), now
        )
        return "Accepted", id

    def check(self) -> None:
        for monitor in self.active.values():
            if monitor.severity > self.level or (monitor.transaction and not self._station.busy):
                continue
            reading, now = monitor.variable.read(), self._station.clock.now().timestamp()
            if trigger := self._trigger(monitor, reading, now):
                monitor.last_value, monitor.last_time = reading, now
                cleared = True if trigger == "Alerting" and not monitor.alarmed else None
                self._send(monitor.variable, trigger, "CustomMonitor", variableMonitoringId=monitor.id, cleared=cleared)

    def problem(self, evse: Evse) -> None:
        variable = self._station.variables.find("EVSE.Problem", evse.id)
        if variable and self._station.version != "1.6":
            self._send(variable, "Alerting", "HardWiredNotification", techCode=evse.error, cleared=evse.error is None)

    def _trigger(self, monitor: Monitor, reading: str, now: float) -> str | None:
        match monitor.type:
            case "Periodic":
                return "Periodic" if now - monitor.last_time >= monitor.value else None
            case "PeriodicClockAligned":
                return "Periodic" if now // monitor.value > monitor.last_time // monitor.value else None
            case "Delta":
                small = (
                    monitor.variable.type in _NUMERIC
                    and abs(float(reading) - float(monitor.last_value)) < monitor.value
                )
                return None if small or reading == monitor.last_value else "Delta"
        beyond = float(reading) > monitor.value if monitor.type == "UpperThreshold" else float(reading) < monitor.value
        crossed, monitor.alarmed = beyond != monitor.alarmed, beyond
        return "Alerting" if crossed else None

    def _send(self, variable: Variable, trigger: str, source: str, **details: Any) -> None:
        at = self._station.clock.stamp()
        event = present(
            eventId=next(self._events),
            timestamp=at,
            trigger=trigger,
            actualValue=variable.read(),
            eventNotificationType=source,
            **address(variable),
            **details,
        )
        self._station.notify("NotifyEvent", {"generatedAt": at, "seqNo": 0, "eventData": [event]})
