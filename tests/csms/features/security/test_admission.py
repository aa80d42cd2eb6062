import asyncio
import contextlib
import secrets
import socket
import ssl
from datetime import timedelta
from urllib.parse import quote

import pytest
import time_machine
from pydantic import ValidationError
from sqlalchemy import func, select

from chassis.clock import now
from chassis.errors import UserError
from csms.features.security import tls
from csms.features.security.authority import new_authority, pem
from csms.settings.ocpp import OcppSettings
from csms.store.tables import refusals
from tests.support.certificates import Identity, client_context, other_authority, rsa_key
from tests.support.servers import until

pytestmark = pytest.mark.asyncio(loop_scope="module")

PASSWORD = "correct:horse-battery"
OUTSIDE = {"X-Forwarded-For": "203.0.113.9"}


async def test_each_way_to_get_a_password_wrong_has_its_reason(secured):
    id = await secured.new_station(password=PASSWORD)
    assert await secured.handshake(id) == 401
    assert await secured.handshake(id, headers={"Authorization": "Bearer x"}) == 401
    assert await secured.handshake(id, PASSWORD, user="admin") == 401
    for _ in range(2):
        assert await secured.handshake(id, "wrong") == 401
    assert await secured.refusals(id) == ["wrong_password", "wrong_user", "header_unreadable", "password_missing"]
    latest = (await secured.items(f"/refusals?station={id}&limit=1"))[0]
    assert (latest["count"], latest["address"]) == (2, "127.0.0.1") and "password is wrong" in latest["reason"]
    assert await secured.handshake(id, PASSWORD) == 101
    assert PASSWORD.encode() not in secured.written()


async def test_a_binary_key_is_taken_as_bytes_or_hex(secured):
    key = b"\xff:\x00" + secrets.token_bytes(17)
    id = await secured.new_station(password=key.hex())
    assert [await secured.handshake(id, form) for form in (key, key.hex().upper(), key[:-1])] == [101, 101, 401]


async def test_a_working_station_with_no_password_is_refused_from_elsewhere(secured):
    id = await secured.new_station()
    await secured.charger(id=id)
    assert await secured.handshake(id, headers=OUTSIDE) == 401
    assert await secured.refusals(id) == ["untrusted_network"]


async def test_a_protocol_that_we_do_not_speak_is_listed(secured):
    charger = await secured.offline_charger().connect(offer=["ocpp1.5"])
    await charger.socket.wait_closed()
    assert await secured.refusals(charger.id) == ["no_common_version"]


async def test_guessing_locks_out_that_station_at_that_address_alone(secured):
    id, neighbour = [await secured.new_station(password=PASSWORD) for _ in range(2)]
    assert [await secured.handshake(id, f"guess-{n}") for n in range(11)] == [401] * 10 + [429]
    assert [await secured.handshake(id, PASSWORD), await secured.handshake(neighbour, PASSWORD)] == [429, 101]


async def test_a_station_stuck_on_one_wrong_password_gets_in_once_it_is_put_right(secured):
    id = await secured.new_station(password=PASSWORD)
    assert [await secured.handshake(id, "stale") for _ in range(11)][-2:] == [401, 429]
    assert await secured.refusals(id) == ["too_many_attempts", "wrong_password"]
    assert await secured.handshake(id, PASSWORD) == 101


async def test_a_profile_once_reached_is_the_lowest_allowed(secured):
    id = await secured.new_station(password=PASSWORD)
    assert await secured.handshake(id, "wrong", tls=True) == 401
    assert await secured.handshake(id, PASSWORD) == 101
    assert await secured.handshake(id, PASSWORD, tls=True) == 101
    assert await secured.handshake(id, PASSWORD, headers={"X-Forwarded-Proto": "https"}) == 401
    assert await secured.handshake(id, identity=await secured.identity(id)) == 101
    assert await secured.handshake(id, PASSWORD, tls=True) == 401
    assert (await secured.refusals(id))[:2] == ["certificate_missing", "tls_required"]
    assert (await secured.api("DELETE", f"/stations/{id}/security/profile"))["required_profile"] == 1
    assert await secured.handshake(id, PASSWORD) == 101


async def test_the_operator_can_demand_a_profile(secured):
    id = await secured.new_station(security_profile=2)
    assert [await secured.handshake(id), await secured.handshake(id, PASSWORD, tls=True)] == [401, 401]
    assert await secured.refusals(id) == ["password_not_set", "tls_required"]


async def test_a_certificate_opens_the_door_for_its_own_station_only(secured):
    ours, other = [await secured.new_station(security_profile=3) for _ in range(2)]
    for identity in (await secured.identity(ours), Identity(ours).signed_by(secured.maker)):
        assert [await secured.handshake(id, identity=identity) for id in (other, ours, other)] == [401, 101, 401]
    assert await secured.refusals(other) == ["certificate_of_another"]


async def test_a_makers_certificate_beside_a_password_leaves_the_station_on_profile_2(secured):
    id = await secured.new_station(password=PASSWORD)
    identity = Identity(id).signed_by(secured.maker)
    assert [await secured.handshake(id, each, identity=identity) for each in ("wrong", PASSWORD)] == [401, 101]
    assert (await secured.security(id))["reached_profile"] == 2


async def test_a_makers_certificate_may_name_a_serial_number_that_the_operator_set(secured):
    id, identity = await secured.new_station(security_profile=3), Identity("SN-77").signed_by(secured.maker)
    assert await secured.handshake(id, identity=identity) == 401
    await secured.api("PUT", f"/stations/{id}/security", {"certificate_name": "SN-77"})
    assert await secured.handshake(id, identity=identity) == 101


async def test_a_certificate_ends_when_revoked_or_replaced_or_its_station_is_removed(secured):
    id = await secured.new_station(security_profile=3)
    first, second = await secured.identity(id), await secured.identity(id)
    assert [await secured.handshake(id, identity=each) for each in (first, second, first)] == [101, 101, 401]

    charger = secured.offline_charger(id=id)
    charger.url = f"{secured.wss}/{id}"
    await charger.connect(ssl=client_context(await secured.root(), second.file(secured.folder)))
    await charger.boot()
    await secured.api("DELETE", f"/stations/{id}/security/certificates/{second.fingerprint}")
    await asyncio.wait_for(charger.socket.wait_closed(), 20)
    assert await secured.handshake(id, identity=second) == 401

    third = await secured.identity(id)
    await secured.api("DELETE", f"/stations/{id}")
    assert await secured.handshake(id, identity=third) == 401
    assert await secured.refusals(id) == ["certificate_revoked"]


def _no_common_cipher(root):
    context = client_context(root, None)
    context.maximum_version = ssl.TLSVersion.TLSv1_2
    context.set_ciphers("ECDHE-ECDSA-AES128-SHA")
    return context


def _shake_hands(port, context):
    raw = socket.create_connection(("127.0.0.1", port))
    with contextlib.suppress(OSError), context.wrap_socket(raw, server_hostname="127.0.0.1") as secure:
        secure.recv(1)


async def test_failed_tls_handshakes_are_listed_and_health_checks_are_not(stopped, monkeypatch):
    async def lists(code, station=None):
        async def latest():
            return [(r["code"], r["station"] or None, r["address"]) for r in await csms.items("/refusals")][:1]

        async def listed():
            return await latest() == [(code, station, "127.0.0.1")]

        await until(listed, code)

    async def send(data):
        _, writer = await asyncio.open_connection("127.0.0.1", port)
        writer.write(data)
        return writer

    async with stopped as csms:
        root, port = await csms.root(), int(csms.wss.rpartition(":")[2])
        stranger = Identity("CP1").signed_by(other_authority("Stranger")).file(csms.folder)
        (await send(b"")).close()
        for code, context in (
            ("tls_client_certificate", client_context(root, stranger)),
            ("tls_distrusted", client_context(pem(*other_authority("Other").chain), None)),
            ("tls_too_old", _no_common_cipher(root)),
        ):
            await asyncio.to_thread(_shake_hands, port, context)
            await lists(code)
        (await send(b"GET /ocpp/CP1 HTTP/1.1\r\n")).close()
        await lists("tls_not_spoken", "CP1")
        (await send(b"\x16\x03\x01\x02\x00")).close()
        await lists("tls_failed")
        monkeypatch.setattr("chassis.ocppj.opening.HANDSHAKE_SECONDS", 0.05)
        stalled = await send(b"\x16\x03\x01\x02\x00")
        await lists("handshake_incomplete")
        stalled.close()
        assert [each["count"] for each in await csms.items("/refusals")] == [1] * 6


async def test_the_list_of_refusals_is_bounded(stopped):
    async def bounded():
        return await csms.app.db.scalar(select(func.count()).select_from(refusals)) <= 10_000

    async with stopped.configure(ocpp={"unknown_stations": "reject"}) as csms:
        for name in ("X1", "X2", "X3"):
            await csms.handshake(name)
        earlier = now() - timedelta(days=1)
        row = {"address": "", "reason": "flood", "count": 1, "first_at": earlier, "last_at": earlier}
        flood = [row | {"station_id": str(number)} for number in range(10_000)]
        await csms.app.db.write(lambda tx: tx.execute(refusals.insert(), flood))
    with time_machine.travel(now() + timedelta(days=1)):
        async with stopped as csms:
            await until(bounded, "the oldest to be forgotten")
            first = await csms.api("GET", "/refusals?limit=1")
            second = await csms.api("GET", "/refusals", params={"limit": 1, "cursor": first["next"]})
    assert [page["items"][0]["station"] for page in (first, second)] == ["X3", "X2"]


async def test_a_trusted_proxy_vouches_for_address_tls_and_certificate(stopped):
    proxy = {"trusted_proxies": ["127.0.0.1"], "client_cert_header": "X-Cert", "unknown_stations": "reject"}
    async with stopped.configure(ocpp=proxy) as csms:
        id, secure = await csms.new_station(), OUTSIDE | {"X-Forwarded-Proto": "https"}
        assert await csms.handshake(id, headers={"X-Forwarded-For": "10.2.3.4"}) == 101
        assert await csms.handshake(id, headers=OUTSIDE) == 401
        assert (await csms.items("/refusals"))[0]["address"] == "203.0.113.9"
        assert (await csms.handshake("NOBODY"), await csms.refusals("NOBODY")) == (404, ["unknown_station"])

        forged, expired = (
            Identity(id).signed_by(other_authority()),
            Identity(id).signed_by(csms.maker, -timedelta(hours=1)),
        )
        for identity, status in ((forged, 401), (expired, 401), (await csms.identity(id), 101)):
            assert await csms.handshake(id, headers=secure | {"X-Cert": quote(identity.pem)}) == status
        assert (await csms.refusals(id))[:2] == ["certificate_expired", "certificate_unknown"]

        await csms.restart()
        assert await csms.handshake(id, headers={"X-Forwarded-For": "10.2.3.4"}) == 401
        assert await csms.handshake(id, headers=secure | {"X-Cert": quote(identity.pem)}) == 101


async def test_a_renewed_server_certificate_is_taken_and_ocpps_rsa_cipher_works(stopped, monkeypatch):
    async def handshake(authority, ciphers=None):
        context = client_context(pem(*authority.chain))
        if ciphers:
            context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
            context.maximum_version = ssl.TLSVersion.TLSv1_2
            context.set_ciphers(ciphers)
        charger = stopped.offline_charger()
        charger.url = f"{stopped.wss}/{charger.id}"
        try:
            return await (await charger.connect(ssl=context)).boot() == "Accepted"
        except OSError:
            return False

    old, new, file = other_authority("Old"), other_authority("New"), stopped.folder / "server.pem"
    file.write_bytes(Identity("csms", rsa_key()).signed_by(old).file(stopped.folder).read_bytes())
    monkeypatch.setattr(tls, "RELOAD_SECONDS", 0.02)
    async with stopped.configure(ocpp={"tls_names": [], "tls_cert": str(file)}):
        assert await handshake(old, "AES128-GCM-SHA256")
        file.write_bytes(new.server_identity(["127.0.0.1"], Identity("csms").key))
        await until(lambda: handshake(new), "the new certificate")
        assert await handshake(new, "ECDHE-ECDSA-AES128-GCM-SHA256")


async def test_the_operators_own_ca_is_used_and_a_wrong_one_is_named(stopped):
    cert, key = stopped.folder / "ca.pem", stopped.folder / "ca.key"
    cert.write_bytes(new_authority("Ours"))
    key.write_bytes(new_authority("Other"))
    stopped.configure(security={"ca_cert": str(cert), "ca_key": str(key)})
    with pytest.raises(UserError, match=r"security\.ca_key: the key is not"):
        await stopped.__aenter__()
    key.write_bytes(cert.read_bytes())
    async with stopped:
        shown = await stopped.api("GET", "/certificate-authority")
        assert "O=Ours" in shown["subject"] and "PRIVATE" not in shown["pem"]


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({"tls_listen": "0.0.0.0:9443"}, "tls_names"),
        ({"tls_cert": "a.pem"}, "tls_listen"),
        ({"client_cert_header": "X-Cert"}, "trusted_proxies"),
        ({"min_security_profile": 2}, "set up TLS"),
    ],
)
async def test_settings_that_cannot_work_are_refused(settings, named):
    with pytest.raises(ValidationError, match=named):
        OcppSettings(**settings)
