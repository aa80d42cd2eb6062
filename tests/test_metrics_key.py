"""A key for metrics reads nothing else, and the metrics hold nothing personal."""

import re

import pytest

from chassis.errors import UserError
from tests.support.charger import Vehicle
from tests.support.csms import API_KEY, Csms
from tests.support.emsp import API_KEY as EMSP_KEY
from tests.support.emsp import Emsp

KEY = "the-key-that-prometheus-has"


async def not_forbidden(client, description, key):
    """The status of every route that does not answer 403."""
    statuses = {}
    for path, operations in description["paths"].items():
        for method in operations:
            url = re.sub(r"{.*?}", "1", path)
            response = await client.request(method, url, headers={"Authorization": f"Bearer {key}"})
            statuses[f"{method} {path}"] = response.status_code
    return {route: status for route, status in statuses.items() if status != 403}


async def test_csms(tmp_path, database_url):
    hook = {"url": "http://127.0.0.1:1/secret-path", "secret": "a secret of sixteen bytes"}
    async with Csms(tmp_path, database_url, http={"metrics_key": KEY}, webhook=[hook]) as csms:
        charger, card, car = await csms.public_charger(), await csms.card(account="Ada Lovelace"), Vehicle()
        await charger.charge(card)
        await charger.authorize(car)
        made = (await csms.api("POST", "/keys", {"name": "prometheus", "role": "metrics"}))["key"]
        others = await not_forbidden(csms.client, await csms.api("GET", "/openapi.json"), made)
        assert others.keys() == {"get /metrics", "get /healthz", "get /readyz"}
        assert (await csms.request("GET", "/sessions", key=KEY)).status_code == 403

        reader = (await csms.api("POST", "/keys", {"name": "reader"}))["key"]
        for key in (made, KEY, reader):
            text = (await csms.client.get("/metrics", headers={"Authorization": f"Bearer {key}"})).text
            assert "csms_ready" in text and "csms_decisions_total{" in text and "csms_outbox_waiting{" in text
        private = (card, "Lovelace", csms.local_vid(car), charger.id, "secret-path", hook["secret"], API_KEY, KEY, made)
        assert [each for each in private if each in text] == [] and not car.found_in(text.encode())

        user = {"name": "prometheus", "role": "metrics", "password": made}
        assert (await csms.request("POST", "/users", user)).status_code == 422
        assert (await csms.request("PATCH", "/users/admin", {"role": "metrics"})).status_code == 422
        page = await csms.client.get("/stations", headers={"Authorization": f"Bearer {made}"}, follow_redirects=True)
        assert 'type="password"' in page.text and charger.id not in page.text


async def test_emsp(tmp_path):
    async with Emsp(tmp_path, http={"metrics_key": KEY}) as emsp:
        description = await emsp.api("GET", "/openapi.json")
        assert await not_forbidden(emsp.http, description, KEY) == {"get /api/v1/metrics": 200}
        assert "csms_ready" in (await emsp.request("GET", "/metrics")).text
        assert (await emsp.http.get("/api/v1/metrics")).status_code == 401


async def test_the_main_key_is_no_key_for_metrics(tmp_path):
    emsp = Emsp(tmp_path, http={"metrics_key": EMSP_KEY})
    with pytest.raises(UserError, match="metrics_key is the main API key"):
        await emsp.start()
