from datetime import timedelta

import pytest
import time_machine
from cryptography import x509
from cryptography.hazmat.primitives.asymmetric import rsa

from chassis.clock import now
from csms.features.security import RENEWAL_SECONDS
from csms.features.security.signing import MAX_PER_DAY
from simulators import Charger, Tls
from tests.support.certificates import Identity
from tests.support.charger import V16, V21, V201
from tests.support.jobs import station_jobs_done
from tests.support.servers import until

pytestmark = pytest.mark.asyncio(loop_scope="module")

PASSWORD = "correct-horse-battery"


def standings(csms, id, *expected):
    async def hold():
        return tuple(each["standing"] for each in (await csms.security(id))["certificates"]) == expected

    return until(hold, f"certificates that are {expected}")


async def reached(csms, charger, profile):
    async def holds():
        return (await csms.security(charger.id))["reached_profile"] == profile and charger.online

    await until(holds, f"profile {profile}")


async def signed_in(csms, version=V201, id=None):
    charger = await csms.offline_charger(version, id or await csms.new_station(password=PASSWORD)).connect(PASSWORD)
    await charger.boot()
    return charger


async def test_a_2x_station_is_taken_from_profile_1_to_3(secured):
    id = await secured.new_station(password=PASSWORD)
    route = f"/stations/{id}/security/profile"
    async with Charger(secured.ws, id, password=PASSWORD) as charger:
        assert (await secured.request("POST", route, {"profile": 2, "url": secured.ws})).status_code == 422
        assert (await secured.api("POST", route, {"profile": 2, "url": secured.wss}))["status"] == "Accepted"
        await reached(secured, charger, 2)
        await secured.api("POST", f"/stations/{id}/commands/trigger", {"message": "certificate"})
        await standings(secured, id, "delivered")
        assert (await secured.api("POST", route, {"profile": 3, "url": secured.wss}))["status"] == "Accepted"
        await reached(secured, charger, 3)
        assert (await secured.request("POST", route, {"profile": 2, "url": secured.wss})).status_code == 409
        assert not charger.violations
    assert await secured.handshake(id, PASSWORD, tls=True) == 401


async def test_a_16_station_gets_a_certificate_and_it_is_renewed_in_time(stopped):
    async with stopped.configure(security={"certificate_days": 10}, ocpp={"client_ca": None}) as csms:
        id, root = await csms.new_station(password=PASSWORD), csms.folder / "root.pem"
        root.write_text(await csms.root())
        async with Charger(csms.wss, id, version="1.6", password=PASSWORD, tls=Tls(ca=root)) as charger:
            route = f"/stations/{id}/security/profile"
            assert "no certificate yet" in (await csms.request("POST", route, {"profile": 3})).text
            await csms.api("POST", f"/stations/{id}/commands/trigger", {"message": "certificate"})
            await standings(csms, id, "delivered")
            await csms.api("POST", route, {"profile": 3})
            await reached(csms, charger, 3)

            # Ten days are now within the last quarter of a life, and the renewal falls due while it is away.
            await charger.go_offline()
            with time_machine.travel(now() + timedelta(seconds=RENEWAL_SECONDS)):
                await csms.configure(security={"certificate_days": 400}).restart()
                await charger.go_online()
                await standings(csms, id, "delivered", "in_use")
                await csms.api("POST", f"/stations/{id}/disconnect")
                await standings(csms, id, "in_use", "replaced")
            assert not charger.violations


async def test_a_request_is_answered_before_its_certificate_comes(secured):
    charger = await signed_in(secured, V21)
    request = {"csr": Identity(charger.id).csr, "requestId": 7}
    assert await charger.call("SignCertificate", request) == {"status": "Accepted"}
    [signed] = await until(lambda: charger.got("CertificateSigned"))
    certificate = x509.load_pem_x509_certificate(signed["certificateChain"].encode())
    certificate.verify_directly_issued_by(x509.load_pem_x509_certificate((await secured.root()).encode()))
    usage = certificate.extensions.get_extension_for_class(x509.ExtendedKeyUsage).value
    assert signed["requestId"] == 7 and list(usage) == [x509.ExtendedKeyUsageOID.CLIENT_AUTH]


async def test_a_certificate_that_did_not_arrive_is_sent_on_the_next_connection(secured):
    charger = await signed_in(secured, V16)
    charger.answers["CertificateSigned"] = lambda _: charger.socket.close()
    await charger.call("SignCertificate", {"csr": Identity(charger.id).csr})
    await charger.socket.wait_closed()
    again = await signed_in(secured, V16, charger.id)
    await standings(secured, charger.id, "delivered")
    assert again.got("CertificateSigned") == charger.got("CertificateSigned")


async def test_only_the_newest_of_the_certificates_that_wait_is_delivered(secured):
    charger = await signed_in(secured, V16)
    charger.answers["CertificateSigned"] = lambda _: charger.socket.close()
    await charger.call("SignCertificate", {"csr": Identity(charger.id).csr})
    await charger.socket.wait_closed()
    await secured.identity(charger.id)
    again = await signed_in(secured, V16, charger.id)
    await station_jobs_done(secured, charger.id)
    assert not again.got("CertificateSigned")


async def test_a_bad_request_is_rejected_with_its_cause(secured):
    charger = await signed_in(secured)
    good = Identity(charger.id).csr
    for request, cause in (
        ({"csr": "hello"}, "not a certificate signing request"),
        ({"csr": Identity("ANOTHER").csr}, "common name"),
        ({"csr": Identity(charger.id, rsa.generate_private_key(65537, 1024)).csr}, "2048"),
        ({"csr": good, "certificateType": "V2GCertificate"}, "15118"),
    ):
        assert (await charger.call("SignCertificate", request))["status"] == "Rejected"
        assert cause in (await secured.security(charger.id))["certificate_problem"]
    answers = [(await charger.call("SignCertificate", {"csr": good}))["status"] for _ in range(MAX_PER_DAY + 1)]
    assert answers == ["Accepted"] * MAX_PER_DAY + ["Rejected"]


async def test_a_station_without_a_password_gets_one_certificate_each_time_the_operator_asks(secured):
    charger = await secured.charger(V16)

    async def ask():
        return (await charger.call("SignCertificate", {"csr": Identity(charger.id).csr}))["status"]

    assert await ask() == "Rejected"
    await secured.api("POST", f"/stations/{charger.id}/commands/trigger", {"message": "certificate"})
    assert [await ask(), await ask()] == ["Accepted", "Rejected"]
