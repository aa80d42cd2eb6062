"""What Prometheus is given."""

from prometheus_client.parser import text_string_to_metric_families

from chassis.database import StorageError
from csms.features.metrics import Metrics, gauge
from tests.support.csms import API_KEY


async def test_a_key_reads_the_counts_of_messages_decisions_stations_and_sessions(csms):
    charger = await csms.public_charger()
    transaction = await charger.start(await csms.card())
    await charger.meter(transaction, 1500, more={"Power.Active.Import": 11000})
    await charger.authorize("nobody's")
    assert (await csms.client.get("/metrics")).status_code == 401
    text = (await csms.client.get("/metrics", headers={"Authorization": f"Bearer {API_KEY}"})).text
    values = {
        (sample.name.removeprefix("csms_"), *sorted(sample.labels.values())): sample.value
        for family in text_string_to_metric_families(text)
        for sample in family.samples
    }
    expected = {
        ("messages_total", "StatusNotification", "ocpp1.6"): 2,
        ("decisions_total", "card", "unknown"): 1,
        ("decision_seconds_count", "card"): 2,
        ("stations", "online"): 1,
        ("connectors", "available"): 2,
        ("sessions_active",): 1,
        ("power_watts",): 11000,
        ("database_up",): 1,
    }
    assert {name: values.get(name) for name in expected} == expected


async def test_what_needs_no_database_is_still_given_when_the_database_fails():
    async def stored():
        raise StorageError("the disk is gone")

    async def in_memory():
        return [gauge("csms_connections", "Stations connected to this node", 3)]

    metrics = Metrics()
    metrics.add(stored)
    metrics.add(in_memory)
    lines = (await metrics.text()).decode().splitlines()
    assert [line for line in lines if not line.startswith("#")] == ["csms_connections 3.0", "csms_database_up 0.0"]
