"""Events about a station's own certificate."""

from collections.abc import Iterator
from dataclasses import dataclass

from csms.commands.events.calls import OutgoingCall

_TRIGGERS = ("SignChargePointCertificate", "SignChargingStationCertificate")


@dataclass(frozen=True, slots=True)
class CertificateRequestTriggered:
    """We are about to ask a station to send a certificate signing request."""

    station_id: str


def of_request(call: OutgoingCall) -> Iterator[CertificateRequestTriggered]:
    if call.payload.get("requestedMessage") in _TRIGGERS:
        yield CertificateRequestTriggered(call.station_id)
