"""Moves a station to a higher security profile.

We only ask. The lower profile is shut once the station has connected with the higher one, so one that fails to
make the move can still come back.
"""

from chassis.database import Database
from chassis.ocppj import Payload, Version
from csms.commands.models import GetSettings, InstallCertificate, Reset, SetSettings
from csms.commands.outcome import Outcome
from csms.commands.sender import Sender
from csms.core.errors import ConflictError, InvalidError
from csms.core.stations import Station
from csms.features.security.authority import Authority, pem
from csms.gateway.admission import Admission
from csms.gateway.admission.authentication import required_profile
from csms.settings.ocpp import OcppSettings
from csms.store.certificates import Standing

_PRIORITY = "OCPPCommCtrlr.NetworkConfigurationPriority"


class ProfileUpgrade:
    def __init__(
        self, settings: OcppSettings, db: Database, admission: Admission, authority: Authority, sender: Sender
    ) -> None:
        self._settings, self._db, self._admission = settings, db, admission
        self._authority, self._sender = authority, sender

    async def start(self, station: Station, profile: int, url: str | None, interface: str, by: str) -> Outcome:
        """Return the outcome of the last step, which is the first that the station did not accept."""
        await self._check(station, profile)
        v16 = station.protocol == Version.V16
        if not v16 and (url is None or url.startswith("wss:") != (profile > 1)):
            scheme = "wss" if profile > 1 else "ws"
            raise InvalidError(f"url: An OCPP 2.x station needs the {scheme}:// URL to move to.")
        if profile > 1 and self._settings.tls_names:
            root = InstallCertificate(certificate=pem(self._authority.chain[-1]))
            outcome = await self._sender.send(station.id, root, by=by)
            if not outcome.accepted:
                return outcome
        if v16:
            return await self._sender.send(station.id, SetSettings(values={"SecurityProfile": str(profile)}), by=by)
        connection = {
            "ocppVersion": "OCPP20",
            "ocppTransport": "JSON",
            "ocppCsmsUrl": url,
            "messageTimeout": 30,
            "securityProfile": profile,
            "ocppInterface": interface,
        }
        return await self._switch_network_profile(station.id, connection, by)

    async def _switch_network_profile(self, id: str, connection: Payload, by: str) -> Outcome:
        read = await self._sender.send(id, GetSettings(keys=(_PRIORITY,)), by=by)
        listed = next(iter((read.values or {}).values()), None) or ""
        slots = [slot for each in listed.split(",") if (slot := each.strip())]
        if not slots:
            raise ConflictError(
                "The station does not say which network profile it uses, so we might overwrite that one."
            )
        # The one in use stays behind the new one, for the station to fall back on.
        slot = "2" if slots[0] == "1" else "1"
        request = {"configurationSlot": int(slot), "connectionData": connection}
        outcome = Outcome(status=(await self._sender.call(id, "SetNetworkProfile", request, by=by))["status"])
        for command in (SetSettings(values={_PRIORITY: f"{slot},{slots[0]}"}), Reset()):
            if outcome.accepted:
                outcome = await self._sender.send(id, command, by=by)
        return outcome

    async def _check(self, station: Station, profile: int) -> None:
        credentials = await self._admission.credentials.read(self._db, station.id)
        if profile < (required := required_profile(station.setup, credentials, self._settings.min_security_profile)):
            raise ConflictError(f"The station must use profile {required} at least.")
        if not self._settings.offers(profile):
            raise ConflictError(
                f"This server does not offer profile {profile}. Set up TLS in its [ocpp] settings first."
            )
        if profile < 3 and not station.setup.password_hash:
            raise ConflictError("The station has not signed in with a password yet. Give it one first.")
        if profile == 3 and not self._settings.client_ca:
            certificates = await self._admission.certificates.of_station(self._db, station.id)
            if not any(each.standing in (Standing.DELIVERED, Standing.IN_USE) for each in certificates):
                raise ConflictError("The station has no certificate yet. Have it request one first.")
