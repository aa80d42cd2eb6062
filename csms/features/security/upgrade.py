"""Moves a station to a higher security profile.

We only ask. The lower profile is shut once the station has connected with the higher one, so one that fails to
make the move can still come back.
"""

from chassis.database import Database
from chassis.ocppj import Version
from csms.commands.models import InstallCertificate, SetSettings
from csms.commands.outcome import Outcome
from csms.commands.sender import Sender
from csms.core.errors import ConflictError, InvalidFieldError
from csms.core.stations import Station
from csms.features.security.authority import Authority, pem
from csms.features.security.network_profiles import NetworkProfiles
from csms.gateway.admission import Admission
from csms.gateway.admission.authentication import required_profile
from csms.settings.ocpp import OcppSettings
from csms.store.certificates import Standing


class ProfileUpgrade:
    def __init__(
        self, settings: OcppSettings, db: Database, admission: Admission, authority: Authority, sender: Sender
    ) -> None:
        self._settings, self._db, self._admission = settings, db, admission
        self._authority, self._sender = authority, sender

    async def start(
        self, station: Station, profile: int, url: str | None, interface: str, slot: int | None, by: str
    ) -> Outcome:
        """Return the outcome of the last step, which is the first that the station did not accept."""
        await self._check(station, profile)
        v16 = station.protocol == Version.V16
        if not v16 and (url is None or url.startswith("wss:") != (profile > 1)):
            scheme = "wss" if profile > 1 else "ws"
            raise InvalidFieldError("url", f"An OCPP 2.x station needs the {scheme}:// URL to move to.")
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
        return await NetworkProfiles(self._db, self._sender, station.id, by).switch_to(connection, slot)

    async def _check(self, station: Station, profile: int) -> None:
        credentials = await self._admission.credentials.read(self._db, station.id)
        if profile < (required := required_profile(station.setup, credentials, self._settings.min_security_profile)):
            raise ConflictError(f"The station must use profile {required} at least.")
        if not self._settings.offers(profile):
            raise ConflictError(
                f"This server does not offer profile {profile}. Set up TLS in its [ocpp] settings first."
            )
        # Some stations use their first password only once they are on a profile that needs it.
        if profile < 3 and not (
            station.setup.password_hash or any(each.accepted for each in credentials.sent_passwords)
        ):
            raise ConflictError("The station has no password yet. Give it one first.")
        if profile == 3 and not self._settings.client_ca:
            certificates = await self._admission.certificates.of_station(self._db, station.id)
            if not any(each.standing in (Standing.DELIVERED, Standing.IN_USE) for each in certificates):
                raise ConflictError("The station has no certificate yet. Have it request one first.")
