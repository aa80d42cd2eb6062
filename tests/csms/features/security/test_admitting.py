"""Stations with no password from outside the trusted networks: what they can do, and how they are admitted."""

import asyncio
import os
from datetime import timedelta

import pytest
import pytest_asyncio

from csms.core.events import StationsConnected, StationsDisconnected
from csms.features.security import admitting
from csms.gateway import links
from csms.gateway import waiting as screening
from csms.store import claims
from csms.store.connections import Connections
from csms.store.stations import Stations
from simulators import Charger, Faults
from tests.conftest import _database
from tests.support.charger import BOTH, V16, CallFailedError, Transaction, stamp
from tests.support.csms import Csms, unique
from tests.support.remote import PROXIED, dial, leave, new_address, sent_password, until_offline, waiting
from tests.support.servers import until

pytestmark = pytest.mark.asyncio(loop_scope="module")

TRUSTED = "127.0.0.9"
PASSWORD = "typed-into-both-of-them"


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def csms(tmp_path_factory):
    """It accepts unknown stations, which must make no difference to one that proves nothing."""
    folder = tmp_path_factory.mktemp("admitting")
    async with (
        _database(os.environ.get("TEST_DATABASE", "sqlite"), folder) as url,
        Csms(folder, url, ocpp=PROXIED) as it,
    ):
        yield it


@pytest.fixture
def not_held(monkeypatch):
    monkeypatch.setattr(claims, "HELD_FOR", timedelta(0))


async def state(csms, id):
    station = await csms.api("GET", f"/stations/{id}")
    return station["admitted"], station["pending_address"]


async def refused(csms, id, **body):
    response = await csms.request("POST", f"/stations/{id}/admit", body or None)
    assert response.status_code == 409, response.text
    return response.json()["detail"]


async def networks(csms, id):
    return [(each["network"], each["by"]) for each in (await csms.api("GET", f"/stations/{id}/security"))["networks"]]


async def closed(charger):
    await asyncio.wait_for(charger.socket.wait_closed(), 20)


@pytest.mark.parametrize("version", BOTH)
async def test_it_waits_and_nothing_is_taken_from_it_or_sent_to_it(csms, version):
    card, charger = await csms.card(), await waiting(csms, await csms.station(), version)
    assert await state(csms, charger.id) == (False, charger.address)
    for attempt in (
        charger.authorize(card),
        charger.start(card),
        charger.stop(Transaction(7 if version == V16 else "7", 1), 5000),
        charger.plug(),
        charger.call("SignCertificate", {"csr": "-"}),
    ):
        with pytest.raises(CallFailedError, match="SecurityError"):
            await attempt
    for path, body in (("security/password", None), ("commands/reset", {}), ("ocpp/ClearCache", {})):
        assert (await csms.request("POST", f"/stations/{charger.id}/{path}", body)).status_code == 409
    assert (await csms.sessions(charger), charger.received) == ([], [])


async def test_one_that_takes_itself_for_accepted_is_asked_to_boot_or_later_for_its_status(csms):
    charger = await dial(csms, new_address())
    charger.answers["TriggerMessage"] = {"status": "Rejected"}
    await charger.call("Heartbeat", {})
    await until(lambda: charger.got("TriggerMessage") == [{"requestedMessage": "BootNotification"}])
    await csms.api("POST", f"/stations/{charger.id}/admit", {"trust": True})
    await until(lambda: {"requestedMessage": "StatusNotification"} in charger.got("TriggerMessage"))


@pytest.mark.parametrize("version", BOTH)
async def test_one_that_takes_itself_for_accepted_gets_no_error_for_its_queue(csms, monkeypatch, version):
    monkeypatch.setattr(screening, "HOLD_SECONDS", 0)
    charger = await dial(csms, new_address(), version=version)
    with pytest.raises(ConnectionError):
        await charger.stop(Transaction(7 if version == V16 else "7", 1), 5000)
    assert await csms.sessions(charger) == []


async def test_a_retry_of_a_refused_transaction_is_not_refused_again(csms, monkeypatch):
    monkeypatch.setattr(screening, "HOLD_SECONDS", 0)
    charger, stop = await waiting(csms), {"transactionId": 7, "meterStop": 9, "timestamp": stamp()}
    with pytest.raises(CallFailedError):
        await charger.call("StopTransaction", stop)
    with pytest.raises(ConnectionError):
        await charger.call("StopTransaction", stop)


async def test_one_that_restarts_gets_past_its_dead_connection(csms, monkeypatch):
    monkeypatch.setattr(links, "PONG_SECONDS", 0)
    dead = await waiting(csms)
    dead.socket.transport.pause_reading()
    await closed(await dial(csms, dead.address, dead.id))
    await until_offline(csms, dead)
    await waiting(csms, dead.id, address=dead.address)
    dead.socket.transport.abort()


async def test_it_counts_as_online_only_once_it_is_admitted(csms):
    told = []
    for event in (StationsConnected, StationsDisconnected):
        csms.app.events.after(event, told.append)
    first = await waiting(csms)
    await leave(csms, first)
    second = await waiting(csms, first.id, address=first.address)
    await csms.api("POST", f"/stations/{first.id}/admit", {"trust": True})
    await leave(csms, second)
    await until(lambda: StationsDisconnected((first.id,)) in told)
    assert [type(each) for each in told if first.id in each.ids] == [StationsConnected, StationsDisconnected]


async def test_one_that_waits_again_keeps_its_share_of_a_sites_limit(csms):
    location = await csms.location(max_amps=40)
    charger = await waiting(csms, await csms.station(location))
    await csms.api("POST", f"/stations/{charger.id}/admit")
    await charger.boot()
    await charger.start(await csms.card())
    await leave(csms, charger)
    await waiting(csms, charger.id, address=charger.address)
    load = await csms.api("GET", f"/locations/{location}/load")
    assert {each["station"] for each in load["evses"]} == {charger.id}
    assert load["reserved_amps"] >= 32


@pytest.mark.parametrize("version", BOTH)
async def test_admitting_sends_a_password_and_it_goes_on_working(csms, version):
    charger = await waiting(csms, await csms.station(), version)
    assert (await csms.api("POST", f"/stations/{charger.id}/admit"))["admitted"]
    assert await charger.boot() == "Accepted"
    await charger.charge(await csms.card())
    again = await dial(csms, new_address(), charger.id, version, sent_password(charger))
    assert await again.boot() == "Accepted"
    await leave(csms, again)
    assert await dial(csms, charger.address, charger.id) == 401


@pytest.mark.parametrize(("scheme", "profile"), [("http", "1"), ("https", "2")])
async def test_a_16_station_is_moved_to_the_profile_that_uses_the_password(csms, scheme, profile):
    charger = await waiting(csms, **{"X-Forwarded-Proto": scheme})
    await csms.api("POST", f"/stations/{charger.id}/admit")
    assert charger.got("ChangeConfiguration")[1] == {"key": "SecurityProfile", "value": profile}


@pytest.mark.parametrize(
    ("version", "fault"), [("1.6", None), ("1.6", "needs-profile"), ("1.6", "needs-reboot"), ("2.1", "needs-reboot")]
)
async def test_a_simulated_charger_ends_up_signing_in(csms, version, fault):
    async def signed_in():
        station = await csms.api("GET", f"/stations/{charger.id}")
        return station["has_password"] and station["admitted"] and station["connectors"]

    async with Charger(csms.ws, unique("CP"), version=version, faults=Faults(new_password=fault)) as charger:
        await csms.api("POST", f"/stations/{charger.id}/admit")
        await until(signed_in, "it to sign in")


@pytest.mark.parametrize("fault", ["rejected", "ignored"])
async def test_a_simulated_charger_that_uses_no_password_ends_up_waiting(csms, monkeypatch, fault):
    async def waits():
        return await state(csms, charger.id) == (False, "127.0.0.1")

    monkeypatch.setattr(admitting, "RETURN_SECONDS", 0)
    async with Charger(csms.ws, unique("CP"), faults=Faults(new_password=fault)) as charger:
        await csms.request("POST", f"/stations/{charger.id}/admit")
        await until(waits, "it to wait")


async def test_a_trusted_station_can_be_told_to_use_its_first_password(csms):
    charger = await dial(csms, TRUSTED)
    await charger.boot()
    await csms.api("POST", f"/stations/{charger.id}/security/password")
    await csms.api("POST", f"/stations/{charger.id}/security/profile", {"profile": 1})
    assert {"key": "SecurityProfile", "value": "1"} in charger.got("ChangeConfiguration")


async def test_one_that_refuses_a_password_or_is_offline_stays_pending(csms):
    charger = await waiting(csms)
    charger.answers["ChangeConfiguration"] = {"status": "NotSupported"}
    assert f"or trust it from {charger.address}" in await refused(csms, charger.id)
    await leave(csms, charger)
    assert "offline" in await refused(csms, charger.id)
    assert await state(csms, charger.id) == (False, charger.address)


async def test_one_that_comes_back_without_its_password_waits_again(csms):
    charger = await waiting(csms)
    await csms.api("POST", f"/stations/{charger.id}/admit")
    await leave(csms, charger)
    assert await dial(csms, new_address(), charger.id) == 401
    again = await waiting(csms, charger.id, address=charger.address)
    await csms.api("POST", f"/stations/{charger.id}/admit", {"trust": True})
    assert await again.boot() == "Accepted"


async def test_a_connection_that_was_not_sent_the_password_is_not_admitted_in_its_place(csms, monkeypatch):
    async def only_the_key(request):
        return {"status": "Accepted"} if request["key"] == "AuthorizationKey" else await asyncio.Future()

    def end_the_wait(request):
        monkeypatch.setattr(admitting, "RETURN_SECONDS", 0)
        return {"status": "Accepted"}

    first = await waiting(csms)
    first.answers["ChangeConfiguration"] = only_the_key
    answer = asyncio.create_task(refused(csms, first.id))
    await until(lambda: len(first.got("ChangeConfiguration")) == 2)
    await leave(csms, first)
    second = csms.offline_charger(id=first.id)
    second.answers["ChangeConfiguration"] = end_the_wait
    await second.connect(headers={"X-Forwarded-For": first.address})
    assert "came back without it" in await answer
    assert await second.boot() == "Pending"


async def test_trust_is_recorded_and_can_be_changed_and_removed(csms):
    charger = await waiting(csms, address="::ffff:192.0.2.7")
    id, path = charger.id, f"/stations/{charger.id}/security/networks"
    assert "not in 10.0.0.0/8" in await refused(csms, id, network="10.0.0.0/8")
    await csms.api("POST", f"/stations/{id}/admit", {"trust": True})
    assert await charger.boot() == "Accepted"
    assert await networks(csms, id) == [("192.0.2.7/32", "main key")]
    [entry] = await csms.items(f"/audit?target=stations/{id}")
    assert entry["detail"] == {"network": "192.0.2.7/32", "address": "192.0.2.7"}
    assert 'csms_stations_trusted{by="operator"} 0' not in await metrics(csms)

    assert await dial(csms, "2001:db8::5", id) == 401
    await csms.api("POST", path, {"networks": ["2001:DB8::1/64", "::ffff:192.0.2.0/120"]})
    assert [each for each, _ in await networks(csms, id)] == ["192.0.2.0/24", "192.0.2.7/32", "2001:db8::/64"]
    moved = await dial(csms, "2001:db8::5", id)
    assert await moved.boot() == "Accepted"
    assert await (await dial(csms, "2001:db8::5")).boot() == "Pending"

    await csms.api("PUT", path, {"networks": ["2001:db8::5"]})
    await moved.plug()
    await csms.api("PUT", path, {"networks": []})
    await closed(moved)
    assert await dial(csms, "2001:db8::5", id) == 401


async def metrics(csms):
    response = await csms.client.get(
        "/metrics", headers={"Authorization": f"Bearer {csms.sections['http']['api_key']}"}
    )
    assert 'csms_stations_trusted{by="upgrade"} 0' in response.text
    return response.text


async def test_taking_trust_away_catches_a_station_in_its_handshake(csms, monkeypatch):
    async def distrust_first(connect):
        await csms.api("PUT", path, {"networks": []})
        return await store(connect)

    id, connections = await csms.station(), csms.app.gateway._connections
    path, store = f"/stations/{id}/security/networks", connections.store_connect
    await csms.api("PUT", path, {"networks": ["192.0.2.9"]})
    monkeypatch.setattr(connections, "store_connect", distrust_first)
    await closed(await dial(csms, "192.0.2.9", id))


async def test_a_password_ends_the_trust(csms):
    id = await csms.station()
    await csms.api("POST", f"/stations/{id}/security/networks", {"networks": ["192.0.2.0/24"]})
    await csms.api("PATCH", f"/stations/{id}", {"password": PASSWORD})
    assert await networks(csms, id) == []


async def test_the_address_of_a_proxy_is_not_trusted_in_place_of_its_client(csms):
    charger = await csms.offline_charger().connect()
    assert await charger.boot() == "Pending"
    assert "trusted_proxies" in await refused(csms, charger.id, trust=True)


async def test_support_may_trust_its_address_and_no_more(csms):
    key = (await csms.api("POST", "/keys", {"name": unique("k"), "role": "support"}))["key"]
    path = f"/stations/{(await waiting(csms)).id}/admit"
    bodies = ({"network": "0.0.0.0/0"}, {"password": PASSWORD}, {"network": "here"}, {"trust": True})
    assert [(await csms.request("POST", path, body, key=key)).status_code for body in bodies] == [403, 403, 422, 200]


async def test_adding_its_id_does_not_admit_the_connection(csms):
    stranger = await waiting(csms)
    id = stranger.id
    await csms.api("POST", "/imports/stations", content=f"id,name\n{id},Gate\n", headers={"Content-Type": "text/csv"})
    await csms.api("PATCH", f"/stations/{id}", {"group": "yard"})
    await csms.api("PUT", f"/stations/{id}", {})
    assert (await stranger.boot(), await state(csms, id)) == ("Pending", (False, stranger.address))
    assert await (await dial(csms, TRUSTED, id)).boot() == "Accepted"
    await closed(stranger)
    assert await state(csms, id) == (True, None)


@pytest.mark.parametrize(("method", "path"), [("PUT", ""), ("POST", "/admit")])
async def test_a_typed_password_ends_the_connection_that_waited(csms, method, path):
    stranger = await waiting(csms)
    station = await csms.api(method, f"/stations/{stranger.id}{path}", {"password": PASSWORD})
    assert (station["admitted"], station["online"]) == (True, False)
    await closed(stranger)
    assert await dial(csms, stranger.address, stranger.id) == 401
    assert await (await dial(csms, new_address(), stranger.id, password=PASSWORD)).boot() == "Accepted"


async def test_a_stranger_neither_displaces_a_working_station_nor_makes_it_pending(csms):
    charger = await dial(csms, TRUSTED)
    assert await charger.boot() == "Accepted"
    assert await dial(csms, new_address(), charger.id) == 401
    await charger.plug()
    await leave(csms, charger)
    assert await dial(csms, new_address(), charger.id) == 401
    assert await state(csms, charger.id) == (True, None)


async def test_nobody_takes_the_place_of_one_that_waits(csms):
    charger = await waiting(csms)
    assert await dial(csms, new_address(), charger.id) == 401
    await closed(await dial(csms, charger.address, charger.id))
    assert await charger.boot() == "Pending"
    await leave(csms, charger)
    assert await dial(csms, new_address(), charger.id) == 401


async def test_one_that_has_moved_is_admitted_only_at_the_address_that_was_seen(csms, not_held):
    first = await waiting(csms)
    await leave(csms, first)
    second = await waiting(csms, first.id)
    for body in ({}, {"trust": True}, {"address": first.address}, {"address": first.address, "trust": True}):
        assert f"waits at {second.address}" in await refused(csms, first.id, **body)
    assert second.received == []
    assert (await csms.api("POST", f"/stations/{first.id}/admit", {"address": second.address}))["admitted"]


async def exists(csms, *chargers):
    return [(await csms.request("GET", f"/stations/{each.id}")).status_code == 200 for each in chargers]


async def test_one_source_has_few_places_and_its_oldest_makes_room(csms, monkeypatch):
    monkeypatch.setattr(claims, "MAX_PER_SOURCE", 2)
    first, second = [await waiting(csms, address=f"2001:db8:7:{number}::1") for number in (1, 2)]
    await leave(csms, first)
    assert await dial(csms, "2001:db8:7:3::1") == 503
    await waiting(csms, await csms.station(), address="2001:db8:7:3::1")
    await waiting(csms)
    monkeypatch.setattr(claims, "HELD_FOR", timedelta(0))
    await waiting(csms, address="2001:db8:7:3::1")
    assert await exists(csms, first, second) == [False, True]


async def test_when_all_places_are_taken_the_largest_source_gives_one_up(csms, monkeypatch):
    address = new_address()
    crowd = [await waiting(csms, address=address) for _ in range(5)]
    monkeypatch.setattr(claims, "MAX_IN_ALL", 5)
    await waiting(csms)
    assert (await exists(csms, *crowd)).count(False) == 1


async def test_those_that_left_expire_unless_the_operator_set_them_up(csms, monkeypatch):
    gone, named, added, online = [await waiting(csms) for _ in range(4)]
    await csms.api("PATCH", f"/stations/{named.id}", {"name": "Gate"})
    await csms.api("PUT", f"/stations/{added.id}", {})
    for charger in (gone, named, added):
        await leave(csms, charger)
    db, events = csms.app.db, csms.app.events
    store = claims.Claims(db, Stations(db, events), Connections(db, events, ""), accept_unknown=False)
    await store.expire()
    assert await exists(csms, gone) == [True]
    monkeypatch.setattr(claims, "EXPIRES_AFTER", timedelta(0))
    await store.expire()
    assert await exists(csms, gone, named, added, online) == [False, True, True, True]
