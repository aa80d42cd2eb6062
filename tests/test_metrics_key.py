"""A key for metrics reads nothing else, and the metrics hold nothing personal."""

import pytest

from chassis.errors import UserError
from tests.support.charger import Vehicle
from tests.support.csms import API_KEY, Csms
from tests.support.emsp import API_KEY as EMSP_KEY
from tests.support.emsp import Emsp

KEY = "the-key-that-prometheus-has"


async def statuses(client, key, *paths):
    return [(await client.get(path, headers={"Authorization": f"Bearer {key}"})).status_code for path in paths]


async def test_csms(tmp_path, database_url):
    hook = {"url": "http://127.0.0.1:1/secret-path", "secret": "a secret of sixteen bytes"}
    async with Csms(tmp_path, database_url, http={"metrics_key": KEY}, webhook=[hook]) as csms:
        charger, card, car = await csms.public_charger(), await csms.card(account="Ada Lovelace"), Vehicle()
        await charger.charge(card)
        await charger.authorize(car)
        assert await statuses(csms.client, KEY, "/api/v1/sessions", "/api/v1/openapi.json") == [401, 401]
        assert await statuses(csms.client, KEY[:-1], "/metrics") == [401]

        reader = (await csms.api("POST", "/keys", {"name": "reader"}))["key"]
        for key in (KEY, reader):
            text = (await csms.client.get("/metrics", headers={"Authorization": f"Bearer {key}"})).text
            assert "csms_ready" in text and "csms_decisions_total{" in text and "csms_outbox_waiting{" in text
        private = (card, "Lovelace", csms.local_vid(car), charger.id, "secret-path", hook["secret"], API_KEY, KEY)
        assert [each for each in private if each in text] == [] and not car.found_in(text.encode())


async def test_emsp(tmp_path):
    async with Emsp(tmp_path, http={"metrics_key": KEY}) as emsp:
        assert await statuses(emsp.http, KEY, "/api/v1/metrics", "/api/v1/tokens") == [200, 401]
        assert await statuses(emsp.http, KEY[:-1], "/api/v1/metrics") == [401]
        assert "csms_ready" in (await emsp.request("GET", "/metrics")).text


async def test_the_main_key_is_no_key_for_metrics(tmp_path):
    emsp = Emsp(tmp_path, http={"metrics_key": EMSP_KEY})
    with pytest.raises(UserError, match="metrics_key is the main API key"):
        await emsp.start()
