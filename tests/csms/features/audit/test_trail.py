"""The audit trail of changes made through the API."""

import json

from tests.support.charger import Vehicle


async def test_changes_and_refusals_are_audited_without_secrets(csms):
    key, car = (await csms.api("POST", "/keys", {"name": "desk", "role": "support"}))["key"], Vehicle()
    await csms.api("PUT", "/tokens/04ab", {"status": "blocked", "label": "Zoë's"}, key=key)
    await csms.api("GET", "/tokens/04ab", key=key)
    await csms.request("PUT", "/tokens/04ab", {"status": "wrong"}, key=key)
    await csms.api("POST", "/vehicles", {"mac": " ".join(car)}, key=key)
    await csms.request("PUT", f"/stations/VID:{car}", {"password": "open sesame"}, key=key)
    await csms.api("PUT", "/stations/S2", {"password": "open sesame", "priority": 2})
    entries = await csms.items("/audit?actor=key desk")
    assert [(each["action"], each["target"], each["outcome"], each["detail"]) for each in entries] == [
        ("PUT /stations/{id}", "stations/VID:<mac>", "refused", {}),
        ("POST /vehicles", f"vehicles/{csms.local_vid(car)}", "done", {"mac": "…"}),
        ("PUT /tokens/{uid}", "tokens/04AB", "done", {"status": "blocked", "label": "…"}),
    ]
    [entry] = await csms.items("/audit?target=stations/S2")
    assert (entry["actor"], entry["address"], entry["detail"]["priority"]) == ("main key", "127.0.0.1", 2)
    assert "sesame" not in json.dumps(entry) and not car.found_in(csms.written())
