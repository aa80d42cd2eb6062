import asyncio
import contextlib
import json
import os
import shutil
import subprocess
import uuid

import aiomqtt
import pytest

from simulators import SimulatorError
from simulators.josev import Josev
from simulators.station.station import Station
from tests.support.central import MAC
from tests.support.servers import free_port, missing, until

E1, E2 = "DE*SIM*E1", "DE*SIM*E2"


class Broker:
    """A Mosquitto of the test's own, since Josev's topics are fixed."""

    def __init__(self):
        self.program = shutil.which("mosquitto", path=f"{os.environ['PATH']}:/usr/sbin") or missing("no mosquitto")
        self.port = free_port()

    async def start(self):
        self.process = subprocess.Popen([self.program, "-p", str(self.port)], stderr=subprocess.DEVNULL)
        await until(self._listens, "Mosquitto")

    def stop(self):
        self.process.kill()
        self.process.wait()

    async def _listens(self):
        try:
            async with aiomqtt.Client("127.0.0.1", self.port):
                return True
        except aiomqtt.MqttError:
            return False


class Controller:
    """The station maker's side of the bus."""

    def __init__(self, client):
        self.client = client

    async def send(self, name, type, **data):
        id = str(uuid.uuid4())
        await self.client.publish("cs/josev", json.dumps({"id": id, "name": name, "type": type, "data": data}))
        return id

    async def receive(self):
        message = await anext(self.client.messages)
        return str(message.topic), json.loads(message.payload)

    async def ask(self, **data):
        id = await self.send("authorization", "request", **data)
        topic, response = await self.receive()
        assert (topic, response["id"], response["type"]) == ("josev/cs", id, "response")
        return response["data"]["status"]

    async def update(self):
        (first, update), (second, copy) = await self.receive(), await self.receive()
        assert (first, second, update["type"], update) == ("josev/cs", "ocpp/15118", "update", copy)
        return update["data"]

    async def pilot(self, evse, state):
        await self.send("cp_status", "update", evse_id=evse, connector_id=1, state=state)


@pytest.fixture
async def broker():
    broker = Broker()
    await broker.start()
    yield broker
    broker.stop()


@pytest.fixture
async def log(central, broker):
    log = []
    station = Station(central.url, "CP1", version="2.0.1", on_event=log.append)
    running = asyncio.create_task(Josev(station, f"127.0.0.1:{broker.port}", [E1, E2]).run())
    await until(lambda: "listening" in str(log))
    yield log
    assert not running.done()
    running.cancel()
    await asyncio.wait([running])


@pytest.fixture
async def controller(broker, log):
    async with aiomqtt.Client("127.0.0.1", broker.port) as client:
        await client.subscribe([("josev/cs", 0), ("ocpp/15118", 0)])
        yield Controller(client)


async def test_each_token_type_reaches_the_csms_under_its_ocpp_name(central, controller):
    central.verdicts = {MAC: "Invalid"}
    for kind in ("ISO14443", "ISO15693", "key_code", "local", "mac_address"):
        assert await controller.ask(token_type=kind, id_token=MAC, evse_id=E1) == "rejected"
    types = [request["idToken"]["type"] for request in central.sent("Authorize")]
    assert types == ["ISO14443", "ISO15693", "KeyCode", "Local", "MacAddress"]


async def test_a_car_charges_until_it_is_unplugged(central, controller, log):
    car = {"token_type": "mac_address", "id_token": MAC, "evse_id": E2}
    assert await controller.ask(**car) == "accepted"
    assert await controller.update() == car | {"status": "accepted"}
    assert await controller.ask(**car) == "accepted"
    await controller.pilot(E2, "A1")
    await until(lambda: central.stop_reasons() == ["EVDisconnected"])
    assert central.sent("TransactionEvent")[0]["evse"]["id"] == 2
    assert MAC not in str(log)


async def test_a_card_without_an_evse_is_for_the_next_car_and_stops_it_too(central, controller):
    card = {"token_type": "ISO14443", "id_token": "CARD"}
    assert await controller.ask(**card) == "accepted"
    await controller.pilot(E2, "B1")
    assert await controller.update() == card | {"evse_id": E2, "status": "accepted"}
    assert await controller.ask(**card, evse_id=E2) == "deauthorized"
    assert await controller.update() == card | {"evse_id": E2, "status": "deauthorized"}
    assert central.stop_reasons() == ["Local"]


async def test_free_charging_asks_nobody(central, controller):
    await controller.pilot(E1, "B1")
    assert await controller.ask(token_type="no_authorization", evse_id=E1) == "accepted"
    assert await controller.update() == {"evse_id": E1, "token_type": "no_authorization", "status": "accepted"}
    assert (await central.next("TransactionEvent"))["idToken"] == {"idToken": "", "type": "NoAuthorization"}
    assert central.sent("Authorize") == []


@pytest.mark.parametrize(("ocpp", "name"), [("Central", "central"), ("eMAID", "e_maid")])
async def test_a_remote_start_and_stop_are_announced(central, controller, ocpp, name):
    await central.call("RequestStartTransaction", {"remoteStartId": 1, "idToken": {"idToken": "APP", "type": ocpp}})
    told = {"evse_id": E1, "token_type": name, "id_token": "APP"}
    assert await controller.update() == told | {"status": "accepted"}
    await controller.pilot(E1, "C2")
    transaction = (await central.next("TransactionEvent"))["transactionInfo"]["transactionId"]
    await central.call("RequestStopTransaction", {"transactionId": transaction})
    assert await controller.update() == told | {"status": "deauthorized"}


async def test_a_refusal_after_the_start_is_a_deauthorization(central, controller):
    central.answers["TransactionEvent"] = lambda _: {"idTokenInfo": {"status": "Blocked"}}
    assert await controller.ask(token_type="mac_address", id_token=MAC, evse_id=E1) == "accepted"
    assert [(await controller.update())["status"] for _ in range(2)] == ["accepted", "deauthorized"]


async def test_malformed_messages_are_logged_and_skipped(controller, log):
    for payload in (b"\xff", "[]", "[" * 9000, "x" * 20_000, '{"name": "authorization", "type": "request"}'):
        await controller.client.publish("cs/josev", payload)
    for data in (
        {"token_type": ["local"]},
        {"token_type": "central", "id_token": "A"},
        {"token_type": "local"},
        {"token_type": "mac_address", "id_token": MAC + "0"},
        {"token_type": "local", "id_token": "A", "evse_id": 1},
    ):
        await controller.send("authorization", "request", **data)
    await controller.pilot(E1, "Z")
    await controller.send("meter_values", "update")
    assert await controller.ask(token_type="local", id_token="A") == "accepted"
    assert sum(line.startswith("skipped") for line in log) == 11


async def test_a_request_for_an_evse_that_the_station_lacks_is_rejected(controller, log):
    assert await controller.ask(token_type="local", id_token="A", evse_id="DE*SIM*E3") == "rejected"
    assert f"not one of {E1}, {E2}" in str(log)


async def test_it_outlives_its_broker(broker, log):
    broker.stop()
    await broker.start()
    await until(lambda: sum("listening" in line for line in log) == 2)


async def test_a_missing_broker_is_named(central):
    josev = Josev(Station(central.url, "CP1", version="2.0.1"), f"127.0.0.1:{free_port()}", [E1, E2])
    with pytest.raises(SimulatorError, match="cannot connect to the MQTT broker"):
        await josev.run()


async def test_it_ends_though_the_mqtt_client_loses_the_cancellation(central, broker, monkeypatch):
    publish, log = aiomqtt.Client.publish, []

    async def publish_and_lose(client, topic, *payload, **options):
        await publish(client, topic, *payload, **options)
        if topic == "josev/cs":
            with contextlib.suppress(asyncio.CancelledError):
                log.append("published")
                await asyncio.Event().wait()

    monkeypatch.setattr(aiomqtt.Client, "publish", publish_and_lose)
    station = Station(central.url, "CP1", version="2.0.1", on_event=log.append)
    running = asyncio.create_task(Josev(station, f"127.0.0.1:{broker.port}", [E1, E2]).run())
    await until(lambda: "listening" in str(log))
    async with aiomqtt.Client("127.0.0.1", broker.port) as client:
        await Controller(client).send("authorization", "request", token_type="local", id_token="A", evse_id=E1)
        await until(lambda: "published" in log)
    running.cancel()
    await until(running.done, "it to end")
