"""The CSMS's requests, by functional block. A handler reads one version's payload and calls the station's parts."""

from simulators.station.commands import access, control, device_model, maintenance, screen, smart_charging, vendor
from simulators.station.commands.routing import obey

__all__ = ["access", "control", "device_model", "maintenance", "obey", "screen", "smart_charging", "vendor"]
