"""Two nodes act as one Central System."""

import asyncio
import shutil

import nats
import pytest

from chassis.errors import UserError
from csms import cluster
from tests.support.charger import BOTH, V201, CallFailedError, Vehicle, stamp
from tests.support.csms import Csms
from tests.support.servers import NATS, require_server, until


def node(folder, url, **more):
    return Csms(folder, url, cluster={"nats_url": require_server(NATS)}, **more)


@pytest.fixture
async def nodes(tmp_path, postgres_url):
    async with node(tmp_path / "one", postgres_url, ocpp={"call_timeout": 1}) as one:
        shutil.copytree(one.folder / "data", tmp_path / "two/data")
        async with node(tmp_path / "two", postgres_url) as two:
            yield one, two


async def test_a_request_and_each_failure_cross_nodes_and_nats_sees_none_of_it(nodes):
    (one, two), car, overheard = nodes, Vehicle(), []
    charger, listener = await one.charger(), await nats.connect(NATS)

    async def overhear(message):
        overheard.append(message.data)

    def refuse(_):
        raise CallFailedError("NotSupported")

    async def send(action, payload):
        return await two.request("POST", f"/stations/{charger.id}/ocpp/{action}", payload)

    await listener.subscribe(">", cb=overhear)
    await listener.flush()
    charger.answers = {"ClearCache": refuse, "Reset": lambda _: asyncio.sleep(60)}
    request = {"vendorId": "overheard", "data": car}
    assert await two.services.links.call(charger.id, "DataTransfer", request) == {"status": "Accepted"}
    assert charger.got("DataTransfer") == [request]
    attempts = [("Reset", {"type": "Kind"}), ("ClearCache", {}), ("Reset", {"type": "Soft"})]
    assert [(await send(*attempt)).status_code for attempt in attempts] == [422, 502, 504]
    await charger.close()
    await until(lambda: one.services.links.get(charger.id) is None)
    assert (await send("ClearCache", {})).status_code == 409
    await listener.drain()
    assert len(overheard) >= 6 and not any(car.found_in(each) or b"overheard" in each for each in overheard)


@pytest.mark.parametrize("version", BOTH)
async def test_a_charger_moves_with_its_session_and_its_old_connection_is_closed(nodes, version):
    one, two = nodes
    old = await one.public_charger(version)
    transaction = await old.start(await two.card(), at=stamp(-600))
    await old.meter(transaction, 2000, stamp(-400))
    new = await two.offline_charger(version, old.id).connect()
    await asyncio.wait_for(old.socket.wait_closed(), 20)
    await new.meter(transaction, 2500, stamp(-200))
    assert (await one.session(new))["energy_wh"] == 1500
    await new.stop(transaction, 3000)
    assert (await one.session(new))["cost"]["incl_vat"] == "1.00"
    assert [each["stations"] for each in await one.items("/nodes")] == [0, 1]


async def test_an_older_connection_cannot_write_even_if_nobody_tells_its_node(nodes):
    one, two = nodes
    two.services.events.relay = None
    one.services.events.receive = lambda *_: None
    old = await one.charger()
    transaction = await old.start(await one.card())
    await two.charger(id=old.id)
    with pytest.raises(CallFailedError, match="InternalError"):
        await old.meter(transaction, 2000)
    assert (await one.session(old))["energy_wh"] == 0


async def test_what_one_node_is_told_holds_on_the_other_at_once(nodes):
    (one, two), car = nodes, Vehicle()
    here, there, card = await one.charger(), await two.charger(V201), await one.card()
    await two.api("POST", "/vehicles", {"mac": car})
    starts = await asyncio.gather(here.start(car), there.start(car))
    assert sorted(each.status for each in starts) == ["Accepted", "ConcurrentTx"]
    assert await there.authorize(card) == "Accepted"
    await one.api("PUT", f"/tokens/{card}", {"status": "blocked"})
    assert (await there.start(card, evse=2)).status == "Blocked"
    await one.api("PATCH", f"/stations/{there.id}", {"free_vend": True})
    await until(lambda: two.services.links.get(there.id).station.setup.free_vend, "the other node to hear")


async def test_a_draining_node_takes_no_charger_and_sheds_its_own_in_turn(nodes, monkeypatch):
    one, _ = nodes
    monkeypatch.setattr(cluster, "_SHED_PER_SECOND", 10)
    chargers = [await one.charger() for _ in range(8)]
    draining = asyncio.create_task(cluster.drain(one.services))
    await chargers[0].socket.wait_closed()
    assert chargers[-1].socket.close_code is None
    assert (await one.client.get("/healthz")).status_code == 503
    with pytest.raises(Exception, match="503"):
        await one.charger()
    await draining
    await chargers[-1].socket.wait_closed()


async def test_a_node_with_other_keys_refuses_to_start(tmp_path, postgres_url):
    async with Csms(tmp_path / "stranger"), node(tmp_path / "one", postgres_url):
        for folder, complaint in (("fresh", "is missing"), ("stranger", "is not the one")):
            with pytest.raises(UserError, match=complaint):
                await node(tmp_path / folder, postgres_url).__aenter__()


async def test_a_cluster_on_sqlite_is_refused(tmp_path):
    with pytest.raises(UserError, match=r"set storage\.url"):
        await node(tmp_path, None).__aenter__()


async def test_a_start_and_a_revocation_made_on_one_node_reach_a_charger_on_the_other(nodes):
    one, two = nodes
    charger, card = await two.charger(), await one.card()
    starting = asyncio.create_task(
        one.api("POST", f"/stations/{charger.id}/commands/start", {"token": card, "wait": 30})
    )
    await until(lambda: charger.got("RemoteStartTransaction"))
    transaction = await charger.start(card)
    assert (await starting)["session"] == transaction.id
    await one.api("PUT", f"/tokens/{card}", {"status": "blocked"})
    await until(lambda: charger.got("ClearCache"))
