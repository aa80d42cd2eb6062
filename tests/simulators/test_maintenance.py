import base64
import hashlib
import ipaddress
import ssl
from datetime import UTC, datetime, timedelta

import pytest
from aiohttp import web
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from simulators import SimulatorError, Tls
from tests.support.central import Central
from tests.support.servers import free_port

PEM = serialization.Encoding.PEM
IMAGE = b"firmware" * 1000


class Authority:
    def __init__(self):
        self.key = ec.generate_private_key(ec.SECP256R1())
        self.root = self.issue("root", self.key.public_key())

    def issue(self, name, public_key):
        now = datetime.now(UTC)
        return (
            x509.CertificateBuilder(
                x509.Name.from_rfc4514_string("CN=root"),
                x509.Name.from_rfc4514_string(f"CN={name}"),
                public_key,
                x509.random_serial_number(),
                now - timedelta(hours=1),
                now + timedelta(hours=1),
            )
            .add_extension(x509.BasicConstraints(name == "root", None), critical=True)
            .add_extension(x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))]), False)
            .add_extension(x509.SubjectKeyIdentifier.from_public_key(public_key), False)
            .add_extension(x509.AuthorityKeyIdentifier.from_issuer_public_key(self.key.public_key()), False)
            .add_extension(x509.KeyUsage(True, *[False] * 4, name == "root", *[False] * 3), critical=True)
            .sign(self.key, hashes.SHA256())
            .public_bytes(PEM)
            .decode()
        )

    def identity(self, path):
        key = ec.generate_private_key(ec.SECP256R1())
        private = key.private_bytes(PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
        path.write_text(private.decode() + self.issue(path.stem, key.public_key()))
        return path


@pytest.fixture
async def files():
    """The URL of a file server, and what was uploaded to it."""
    uploads, app, port = [], web.Application(), free_port()

    async def serve(request):
        if request.method == "POST":
            uploads.append((await request.post())["file"].file.read())
        return web.Response(body=IMAGE)

    app.router.add_route("*", "/file", serve)
    runner = web.AppRunner(app)
    await runner.setup()
    await web.TCPSite(runner, "127.0.0.1", port).start()
    yield f"http://127.0.0.1:{port}/file", uploads
    await runner.cleanup()


async def test_a_client_certificate_is_used_and_renewed(version, tmp_path):
    authority, ca = Authority(), tmp_path / "ca.pem"
    ca.write_text(authority.root)
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH, cafile=ca)
    context.load_cert_chain(authority.identity(tmp_path / "server.pem"))
    context.verify_mode = ssl.CERT_REQUIRED

    def peer():
        return central.socket.transport.get_extra_info("peercert")["subject"][0][0][1]

    async with Central().serving(context) as central:
        with pytest.raises(SimulatorError, match="CERTIFICATE_VERIFY_FAILED"):
            await central.charger(version).__aenter__()
        tls = Tls(ca=ca, certificate=authority.identity(tmp_path / "old.pem"))
        async with central.charger(version, tls=tls) as charger:
            assert (peer(), charger.setting("SecurityProfile")) == ("old", "3")
            if version == "1.6":
                await central.call("ExtendedTriggerMessage", {"requestedMessage": "SignChargePointCertificate"})
            else:
                await central.call("TriggerMessage", {"requestedMessage": "SignChargingStationCertificate"})
            request = x509.load_pem_x509_csr((await central.next("SignCertificate"))["csr"].encode())
            for chain, status in (
                (authority.root, "Rejected"),
                (authority.issue("new", request.public_key()), "Accepted"),
            ):
                assert await central.status("CertificateSigned", {"certificateChain": chain}) == status
            await charger.reboot()
            assert peer() == "new"


async def test_a_new_password_is_used_at_once(central, version):
    async with central.charger(version, password="old") as charger:
        if version == "1.6":
            central.password = bytes(range(236, 256))
            await central.call("ChangeConfiguration", {"key": "AuthorizationKey", "value": central.password.hex()})
        else:
            central.password = b"a-new-long-password"
            item = {"component": {"name": "SecurityCtrlr"}, "variable": {"name": "BasicAuthPassword"}}
            await central.call("SetVariables", {"setVariableData": [item | {"attributeValue": "a-new-long-password"}]})
        await charger.until(lambda: len(central.credentials) == 2 and charger.online)
    assert central.credentials == [b"CP1:old", b"CP1:" + central.password]


async def test_roots_are_installed_listed_and_deleted(central, charger, version):
    use = "ManufacturerRootCertificate"
    for pem, status in (("nonsense", "Rejected"), (Authority().root, "Accepted")):
        assert await central.status("InstallCertificate", {"certificateType": use, "certificate": pem}) == status
    if version == "1.6":
        found = (await central.call("GetInstalledCertificateIds", {"certificateType": use}))["certificateHashData"][0]
    else:
        chain = (await central.call("GetInstalledCertificateIds", {}))["certificateHashDataChain"]
        found = chain[0]["certificateHashData"]
    for status in ("Accepted", "NotFound"):
        assert await central.status("DeleteCertificate", {"certificateHashData": found}) == status


@pytest.mark.parametrize(
    ("signed", "last"), [(IMAGE, "Installed"), (b"other", "InvalidSignature")], ids=["good", "bad"]
)
async def test_signed_firmware_is_downloaded_and_checked(central, charger, version, files, signed, last):
    authority, prefix = Authority(), "Signed" if version == "1.6" else ""
    firmware = {
        "location": files[0],
        "retrieveDateTime": "2020-01-01T00:00:00Z",
        "signingCertificate": authority.root,
        "signature": base64.b64encode(authority.key.sign(signed, ec.ECDSA(hashes.SHA256()))).decode(),
    }
    assert await central.status(f"{prefix}UpdateFirmware", {"requestId": 4, "firmware": firmware}) == "Accepted"
    await charger.until(lambda: {"status": last, "requestId": 4} in central.sent(f"{prefix}FirmwareStatusNotification"))
    installed = hashlib.sha256(IMAGE).hexdigest()[:8] in str(central.sent("BootNotification"))
    assert installed == (last == "Installed")


async def test_a_failed_download_is_reported(central, files):
    async with central.charger("1.6"):
        await central.call("UpdateFirmware", {"location": files[0] + "x", "retrieveDate": "2020-01-01T00:00:00Z"})
        assert await central.next("FirmwareStatusNotification", 2) == {"status": "DownloadFailed"}


async def test_the_log_is_uploaded(central, charger, files):
    await central.call("GetLog", {"logType": "DiagnosticsLog", "requestId": 1, "log": {"remoteLocation": files[0]}})
    assert await central.next("LogStatusNotification", 2) == {"status": "Uploaded", "requestId": 1}
    assert b"boot: Accepted" in files[1][0]
