"""Who may connect."""

import base64
import binascii
from ipaddress import ip_address

from websockets.asyncio.server import ServerConnection
from websockets.http11 import Request

from csms.core.stations import Station
from csms.settings.ocpp import OcppSettings
from csms.store.station_passwords import StationPasswords
from csms.store.stations import Stations


class RefusedError(Exception):
    """The handshake ends with this HTTP status. The reason is for the operator, and is not sent."""

    def __init__(self, status: int, reason: str) -> None:
        super().__init__(reason)
        self.status = status


class Admission:
    def __init__(self, settings: OcppSettings, stations: Stations, passwords: StationPasswords) -> None:
        self._settings, self._stations, self._passwords = settings, stations, passwords

    async def check(self, id: str, connection: ServerConnection, request: Request) -> tuple[Station, str]:
        """Return the station and the address that it comes from, or raise RefusedError."""
        address = connection.remote_address[0]
        station = await self._stations.get(id)
        if station is None and self._settings.unknown_stations == "reject":
            raise RefusedError(404, "The station is unknown.")
        if station and station.setup.password_hash:
            offered = _password(id, request)
            if offered is None or not self._passwords.verify(station.setup.password_hash, offered):
                raise RefusedError(401, "The password is missing or wrong.")
        elif not self._trusts(address):
            raise RefusedError(401, "It has no password, and does not come from a trusted network.")
        station = station or await self._stations.discover(id, admitted=self._settings.unknown_stations == "accept")
        if station is None:
            raise RefusedError(503, "Too many stations are waiting to be admitted.")
        return station, address

    def _trusts(self, text: str) -> bool:
        address = ip_address(text)
        address = getattr(address, "ipv4_mapped", None) or address
        return any(address in network for network in self._settings.trusted_networks)


def _password(id: str, request: Request) -> bytes | None:
    scheme, _, login = next(iter(request.headers.get_all("Authorization")), "").partition(" ")
    try:
        user, _, password = base64.b64decode(login).partition(b":")
    except (binascii.Error, ValueError):
        return None
    return password if scheme.lower() == "basic" and user == id.encode() else None
