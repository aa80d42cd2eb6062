"""API keys with roles, the audit trail and the metrics."""

import json

import pytest
from prometheus_client.parser import text_string_to_metric_families

from chassis.clock import now
from csms.features.users.tables import api_keys
from tests.support.charger import Vehicle
from tests.support.csms import API_KEY, unique

pytestmark = pytest.mark.asyncio(loop_scope="module")


@pytest.fixture
def csms(shared_csms):
    return shared_csms


async def new_key(csms, role):
    made = await csms.api("POST", "/keys", {"name": unique(role), "role": role})
    return made["name"], made["key"]


@pytest.mark.parametrize(("role", "allowed"), [("read_only", 1), ("support", 2), ("admin", 5)])
async def test_a_key_does_what_its_role_allows(csms, role, allowed):
    name, key = await new_key(csms, role)
    tries = [
        ("GET", "/sessions.csv", None),
        ("PUT", "/tokens/04AA", {}),
        ("PUT", "/stations/S1", {}),
        ("POST", "/keys", {"name": f"by-{name}"}),
        ("GET", "/audit", None),
    ]
    statuses = [(await csms.request(*each, key=key)).status_code for each in tries]
    assert all(status < 300 for status in statuses[:allowed]) and set(statuses[allowed:]) <= {403}
    assert key.encode() not in csms.written()
    assert next(each for each in await csms.items("/keys") if each["name"] == name)["last_used_at"]


async def test_a_revoked_or_expired_key_is_refused(csms):
    (revoked, first), (expired, second) = await new_key(csms, "admin"), await new_key(csms, "admin")
    assert (await csms.request("POST", "/keys", {"name": revoked})).status_code == 409
    await csms.api("DELETE", f"/keys/{revoked}")
    ending = api_keys.update().where(api_keys.c.name == expired).values(expires_at=now())
    await csms.services.db.write(lambda tx: tx.execute(ending))
    assert [(await csms.request("GET", "/tokens", key=key)).status_code for key in (first, second)] == [401, 401]


async def test_changes_and_refusals_are_audited_without_secrets(csms):
    (name, key), car = await new_key(csms, "support"), Vehicle()
    await csms.api("PUT", "/tokens/04ab", {"status": "blocked", "label": "Zoë's"}, key=key)
    await csms.api("GET", "/tokens/04ab", key=key)
    await csms.request("PUT", "/tokens/04ab", {"status": "wrong"}, key=key)
    await csms.api("POST", "/vehicles", {"mac": " ".join(car)}, key=key)
    await csms.request("PUT", f"/stations/VID:{car}", {"password": "open sesame"}, key=key)
    await csms.api("PUT", "/stations/S2", {"password": "open sesame", "priority": 2})
    entries = await csms.items(f"/audit?actor=key {name}")
    assert [(each["action"], each["target"], each["outcome"], each["detail"]) for each in entries] == [
        ("PUT /stations/{id}", "stations/VID:<mac>", "refused", {}),
        ("POST /vehicles", "vehicles", "done", {"mac": "…"}),
        ("PUT /tokens/{uid}", "tokens/04AB", "done", {"status": "blocked", "label": "…"}),
    ]
    [entry] = await csms.items("/audit?target=stations/S2")
    assert (entry["actor"], entry["address"], entry["detail"]["priority"]) == ("main key", "127.0.0.1", 2)
    assert "sesame" not in json.dumps(entry) and not car.found_in(csms.written())


async def test_metrics(csms):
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
