"""What the operator takes away on one node is gone on another, while no message passes between them."""

import asyncio
import json

import pytest
import pytest_asyncio
from structlog.testing import capture_logs

from csms.cluster.stored_signals import StoredSignals
from csms.cluster.tables import signals
from tests.conftest import _database
from tests.support.certificates import Identity, client_context
from tests.support.console import signed_in
from tests.support.csms import Csms, unique
from tests.support.private import Nats
from tests.support.remote import PROXIED, dial
from tests.support.servers import free_port, until

pytestmark = pytest.mark.asyncio(loop_scope="module")


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def nodes(tmp_path_factory):
    folder, listen = tmp_path_factory.mktemp("nodes"), f"127.0.0.1:{free_port()}"
    async with _database("postgresql", None) as url, Nats() as nats:
        one, two = (Csms(folder, url, cluster={"nats_url": nats.url}) for _ in range(2))
        async with one, two.configure(ocpp={"tls_listen": listen, "tls_names": ["127.0.0.1"]}):
            await nats.stop()
            yield one, two


@pytest.fixture(autouse=True)
def _only_stored_signals(nodes, monkeypatch):
    """Nodes that miss each other also read everything again, now and then."""
    for node in nodes:
        monkeypatch.setattr(node.app.events, "receive_all", lambda: None)
    monkeypatch.setattr("csms.cluster.stored_signals._POLL_SECONDS", 0.1)


async def closed(charger):
    await asyncio.wait_for(charger.socket.wait_closed(), 20)
    return charger.socket.close_reason


async def delivered(node):
    async def none_waits():
        return not await node.app.db.one(signals.select())

    await until(none_waits, "the stored signals to be read")


async def test_a_changed_password_and_a_disconnect_shut_a_station_out(nodes):
    one, two = nodes
    charger = await two.offline_charger(id=await one.station(password="the old password")).connect("the old password")
    await charger.boot()
    await one.api("PATCH", f"/stations/{charger.id}", {"password": "the new password"})
    assert (await one.request("POST", f"/stations/{charger.id}/disconnect")).status_code == 204
    assert two.app.links.get(charger.id) is None and await closed(charger) == "The operator disconnected it."
    with pytest.raises(Exception, match="401"):
        await charger.connect("the old password")


async def test_a_revoked_certificate_ends_its_connection(nodes, tmp_path):
    one, two = nodes
    id = await one.station()
    identity, path = Identity(id), f"/stations/{id}/security/certificates"
    issued = await one.api("POST", path, {"csr": identity.csr})
    identity.pem, root = issued["pem"], (await one.api("GET", "/certificate-authority"))["pem"]
    charger = two.offline_charger(id=id)
    charger.url = f"wss://{two.sections['ocpp']['tls_listen']}/{id}"
    await charger.connect(ssl=client_context(root, identity.file(tmp_path)))
    await charger.boot()
    assert (await one.request("DELETE", f"{path}/{issued['fingerprint']}")).status_code == 204
    assert await closed(charger) == "The operator disconnected it."


async def test_an_unconfirmed_disconnect_says_so_happens_later_and_spares_a_newer_connection(nodes, monkeypatch):
    one, two = nodes
    stays, returns = await two.charger(), await two.charger()
    with monkeypatch.context() as patch:
        patch.setattr(StoredSignals, "_receive", lambda _: asyncio.sleep(0))
        patch.setattr("csms.features.security.disconnects._CONFIRM_SECONDS", 0.1)
        for charger in (stays, returns):
            answer = await one.request("POST", f"/stations/{charger.id}/disconnect")
            assert answer.status_code == 202 and "not yet confirmed" in answer.json()["unconfirmed"]
        newer = await two.charger(id=returns.id)
    assert await closed(stays) == "The operator disconnected it."
    await one.api("PATCH", f"/stations/{newer.id}", {"name": "Read again"})
    await until(lambda: two.app.links.get(newer.id).station.setup.name)
    assert await newer.boot() == "Accepted"


async def test_a_network_that_is_no_longer_trusted_is_closed_before_the_answer_or_that_says_so(nodes, monkeypatch):
    one, _ = nodes
    id, url = await one.station(), one.sections["storage"]["url"]
    path = f"/stations/{id}/security/networks"
    async with Nats() as other, Csms(one.folder, url, cluster={"nats_url": other.url}, ocpp=PROXIED) as proxied:
        monkeypatch.setattr(proxied.app.events, "receive_all", lambda: None)

        async def trusted():
            await one.api("POST", path, {"networks": ["192.0.2.0/24"]})
            charger = await dial(proxied, "192.0.2.7", id)
            assert await charger.boot() == "Accepted"
            return charger

        await trusted()
        assert await one.api("PUT", path, {"networks": []}) == {"networks": []}
        assert proxied.app.links.get(id) is None
        charger = await trusted()
        with monkeypatch.context() as patch:
            patch.setattr(StoredSignals, "_receive", lambda _: asyncio.sleep(0))
            patch.setattr("csms.features.security.disconnects._CONFIRM_SECONDS", 0.1)
            answer = await one.request("PUT", path, {"networks": []})
            assert answer.status_code == 202 and "not yet confirmed" in answer.json()["unconfirmed"]
        assert await closed(charger) == "The operator disconnected it."


async def test_a_removed_station_is_closed_even_if_it_is_added_again_at_once(nodes, monkeypatch):
    one, two = nodes
    gone, old = await two.charger(), await two.charger()
    with monkeypatch.context() as patch:
        patch.setattr(StoredSignals, "_receive", lambda _: asyncio.sleep(0))
        for charger in (gone, old):
            await one.api("DELETE", f"/stations/{charger.id}")
        new = await one.charger(id=old.id)
    assert await closed(gone) == "The station was removed." and await closed(old)
    await delivered(one)
    assert (await one.api("GET", f"/stations/{new.id}"))["online"] and await new.boot() == "Accepted"


async def test_free_vend_a_card_and_its_copies_at_the_station_are_withdrawn(nodes):
    one, two = nodes
    charger, card = await two.public_charger(free_vend=True), await one.card()
    await one.api("PATCH", f"/stations/{charger.id}", {"free_vend": False})
    await until(lambda: not two.app.links.get(charger.id).station.setup.free_vend)
    assert [await charger.authorize(each) for each in (card, unique("04"))] == ["Accepted", "Invalid"]
    await two.api("POST", f"/stations/{charger.id}/commands/send-local-list", {"tokens": [card]})
    await one.api("PUT", f"/tokens/{card}", {"status": "blocked"})
    assert await charger.authorize(card) == "Blocked"
    await until(lambda: charger.got("ClearCache") and len(charger.got("SendLocalList")) == 2)
    assert '"Accepted"' not in json.dumps(charger.got("SendLocalList")[1])


async def test_a_revoked_key_and_a_removed_user_are_refused_at_once(nodes):
    one, two = nodes
    key = await one.api("POST", "/keys", {"name": unique("K")})
    assert (await two.request("GET", "/stations", key=key["key"])).is_success
    await one.api("DELETE", f"/keys/{key['name']}")
    assert (await two.request("GET", "/stations", key=key["key"])).status_code == 401
    async with signed_in(two, "support") as user:
        assert (await user.client.get("/stations")).is_success
        await one.api("DELETE", f"/users/{user.name}")
        assert (await user.client.get("/stations")).is_redirect


async def test_a_stop_that_cannot_be_passed_on_is_an_error(nodes):
    one, two = nodes
    charger = await two.public_charger()
    await charger.start(await one.card())
    stop = {"session": (await one.session(charger))["id"]}
    answer = await one.request("POST", f"/stations/{charger.id}/commands/stop", stop)
    assert answer.status_code == 409 and "Nothing was sent" in answer.text


async def test_a_node_on_a_nats_server_of_its_own_warns_and_still_disconnects(nodes):
    one, _ = nodes
    async with Nats() as other:
        with capture_logs() as logs:
            async with Csms(one.folder, one.sections["storage"]["url"], cluster={"nats_url": other.url}) as three:
                await until(lambda: "does not answer on NATS" in repr(logs))
                charger = await one.charger()
                await three.api("POST", f"/stations/{charger.id}/disconnect")
                assert await closed(charger) == "The operator disconnected it."
