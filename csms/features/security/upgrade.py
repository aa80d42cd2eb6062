"""Moves a station to a higher security profile.

We only ask. The lower profile is shut once the station has connected with the higher one, so one that fails to
make the move can still come back.
"""

from chassis.ocppj import Payload, Version
from csms.commands.models import GetSettings, InstallCertificate, Reset, SetSettings
from csms.commands.outcome import Outcome
from csms.core.errors import ConflictError, InvalidError
from csms.core.stations import Station
from csms.features.security.authority import Authority, pem
from csms.gateway.admission.proof import required_profile
from csms.services import Services
from csms.store.certificates import Standing

_PRIORITY = "OCPPCommCtrlr.NetworkConfigurationPriority"


async def upgrade(
    services: Services, authority: Authority, station: Station, profile: int, url: str | None, interface: str, by: str
) -> Outcome:
    """Return the outcome of the last step, which is the first that the station did not accept."""
    await _check(services, station, profile)
    sender, id, old = services.sender, station.id, station.protocol == Version.V16
    if not old and (url is None or url.startswith("wss:") != (profile > 1)):
        raise InvalidError(f"url: An OCPP 2.x station needs the {'wss' if profile > 1 else 'ws'}:// URL to move to.")
    if profile > 1 and services.settings.ocpp.tls_names:
        outcome = await sender.send(id, InstallCertificate(certificate=pem(authority.chain[-1])), by=by)
        if not outcome.accepted:
            return outcome
    if old:
        return await sender.send(id, SetSettings(values={"SecurityProfile": str(profile)}), by=by)

    read = await sender.send(id, GetSettings(keys=(_PRIORITY,)), by=by)
    listed = next(iter((read.values or {}).values()), None) or ""
    slots = [slot for each in listed.split(",") if (slot := each.strip())]
    if not slots:
        raise ConflictError("The station does not say which network profile it uses, so we might overwrite that one.")
    # The one in use stays behind the new one, for the station to fall back on.
    slot = "2" if slots[0] == "1" else "1"
    connection: Payload = {
        "ocppVersion": "OCPP20",
        "ocppTransport": "JSON",
        "ocppCsmsUrl": url,
        "messageTimeout": 30,
        "securityProfile": profile,
        "ocppInterface": interface,
    }
    request = {"configurationSlot": int(slot), "connectionData": connection}
    outcome = Outcome(status=(await sender.call(id, "SetNetworkProfile", request, by=by))["status"])
    for command in (SetSettings(values={_PRIORITY: f"{slot},{slots[0]}"}), Reset()):
        if outcome.accepted:
            outcome = await sender.send(id, command, by=by)
    return outcome


async def _check(services: Services, station: Station, profile: int) -> None:
    ocpp, admission = services.settings.ocpp, services.admission
    credentials = await admission.credentials.read(services.db, station.id)
    if profile < (required := required_profile(station.setup, credentials, ocpp.min_security_profile)):
        raise ConflictError(f"The station must use profile {required} at least.")
    if not ocpp.offers(profile):
        raise ConflictError(f"This server does not offer profile {profile}. Set up TLS in its [ocpp] settings first.")
    if profile < 3 and not station.setup.password_hash:
        raise ConflictError("The station has not signed in with a password yet. Give it one first.")
    if profile == 3 and not ocpp.client_ca:
        certificates = await admission.certificates.of_station(services.db, station.id)
        if not any(each.standing in (Standing.DELIVERED, Standing.IN_USE) for each in certificates):
            raise ConflictError("The station has no certificate yet. Have it request one first.")
