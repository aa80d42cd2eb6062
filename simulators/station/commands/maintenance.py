"""Firmware, logs and certificates."""

from typing import TYPE_CHECKING

from simulators.station.certificates import hash_data
from simulators.station.clock import optional_time, read_time
from simulators.station.commands.routing import ALL, V2, V16, on, outcome
from simulators.station.dialects import present
from simulators.station.link import Payload
from simulators.station.transfers import Job

if TYPE_CHECKING:
    from simulators.station.station import Station


def _job(url: str, request: Payload) -> Job:
    return Job(url, request.get("requestId"), request.get("retries", 0), request.get("retryInterval", 5))


@on("UpdateFirmware", V16)
def update_firmware_16(station: "Station", request: Payload) -> Payload:
    station.transfers.update_firmware(
        _job(request["location"], request), read_time(request["retrieveDate"]), None, None, ""
    )
    return {}


@on("UpdateFirmware", V2)
@on("SignedUpdateFirmware", V16)
def update_firmware(station: "Station", request: Payload) -> Payload:
    firmware, signer = request["firmware"], None
    if "signingCertificate" in firmware:
        signer = station.certificates.firmware_signer(firmware["signingCertificate"])
        if signer is None:
            station.security_event("InvalidFirmwareSigningCertificate")
            return {"status": "InvalidCertificate"}
    status = station.transfers.update_firmware(
        _job(firmware["location"], request),
        read_time(firmware["retrieveDateTime"]),
        optional_time(firmware.get("installDateTime")),
        signer,
        firmware.get("signature", ""),
    )
    return {"status": status}


@on("GetDiagnostics", V16)
def get_diagnostics(station: "Station", request: Payload) -> Payload:
    oldest, latest = optional_time(request.get("startTime")), optional_time(request.get("stopTime"))
    content = station.journal.export(oldest, latest, security_only=False)
    station.transfers.upload_log(_job(request["location"], request), "diagnostics.log", content)
    return {"fileName": "diagnostics.log"}


@on("GetLog", ALL)
def get_log(station: "Station", request: Payload) -> Payload:
    log, security = request["log"], request["logType"] == "SecurityLog"
    oldest, latest = optional_time(log.get("oldestTimestamp")), optional_time(log.get("latestTimestamp"))
    name = "security.log" if security else "diagnostics.log"
    content = station.journal.export(oldest, latest, security_only=security)
    return {
        "status": station.transfers.upload_log(_job(log["remoteLocation"], request), name, content),
        "filename": name,
    }


@on("InstallCertificate", ALL)
def install_certificate(station: "Station", request: Payload) -> Payload:
    return {
        "status": station.certificates.install(request["certificateType"], request["certificate"], station.clock.now())
    }


@on("DeleteCertificate", ALL)
def delete_certificate(station: "Station", request: Payload) -> Payload:
    return {"status": station.certificates.delete(request["certificateHashData"])}


@on("GetInstalledCertificateIds", V16)
def list_certificates_16(station: "Station", request: Payload) -> Payload:
    found = [hash_data(root) for use, root in station.certificates.roots if use == request["certificateType"]]
    return outcome(found, "NotFound") | present(certificateHashData=found or None)


@on("GetInstalledCertificateIds", V2)
def list_certificates(station: "Station", request: Payload) -> Payload:
    found = [
        {"certificateType": use, "certificateHashData": hash_data(root)}
        for use, root in station.certificates.roots
        if use in request.get("certificateType", [use])
    ]
    return outcome(found, "NotFound") | present(certificateHashDataChain=found or None)


def request_certificate(station: "Station") -> None:
    csr = station.certificates.signing_request(station.id, station.variables.named("CpoName").value)
    use = None if station.version == "1.6" else "ChargingStationCertificate"
    station.answer_with([("SignCertificate", present(csr=csr, certificateType=use))])


@on("CertificateSigned", ALL)
def certificate_signed(station: "Station", request: Payload) -> Payload:
    accepted = station.certificates.accept_signed(request["certificateChain"], station.clock.now())
    if not accepted:
        station.security_event(
            "InvalidChargePointCertificate" if station.version == "1.6" else "InvalidChargingStationCertificate"
        )
    return outcome(accepted)
