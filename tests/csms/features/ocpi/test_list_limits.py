import itertools

import pytest

from csms.features.ocpi import polling
from tests.support.charger import Vehicle
from tests.support.peer import envelope
from tests.support.scripted_emsp import REVOKED, ScriptedEmsp, roaming
from tests.support.servers import until


@pytest.fixture
async def emsp(tmp_path, database_url):
    emsp = ScriptedEmsp(ask_unknown_cards=False)
    async with roaming(tmp_path, database_url, emsp, ocpi={"max_tokens": 3}):
        await resync(emsp)
        yield emsp


async def failures(emsp):
    partner = await emsp.csms.api("GET", f"/partners/{emsp.party}")
    return {poll["module"]: poll["error"] for poll in partner["failed_polls"]}


async def resync(emsp):
    async def done():
        return not (await emsp.csms.api("GET", f"/partners/{emsp.party}"))["resyncing"]

    await emsp.csms.api("POST", f"/partners/{emsp.party}/resync")
    await until(done, "the resync")


async def validity(emsp, *uids):
    return [(await emsp.request("GET", emsp.token_path(uid))).get("data", {}).get("valid") for uid in uids]


async def test_a_full_list_refuses_new_pushes_and_still_takes_a_block(emsp):
    cards, cars = [await emsp.push_card() for _ in range(3)], [Vehicle() for _ in range(4)]
    for car in cars[:3]:
        await emsp.push_vehicle(car)
    for path, body in (
        (emsp.token_path("NEW"), emsp.token_object("NEW")),
        (f"vehicles/{emsp.vid(cars[3])}", emsp.vehicle_object(cars[3])),
    ):
        refusal = await emsp.request("PUT", path, body)
        assert refusal["status_code"] == 2000 and "ocpi.max_tokens" in refusal["status_message"]
    await emsp.push_card(uid=cards[0], valid=False)
    await emsp.push_vehicle(cars[0], REVOKED, seconds=1)

    charger = await emsp.csms.public_charger()
    assert [await charger.authorize(card) for card in cards[:2]] == ["Blocked", "Accepted"]
    assert await charger.authorize(cars[0]) != "Accepted"
    assert await validity(emsp, "NEW") == [None]
    shown = await failures(emsp)
    assert "limit of 3 tokens" in shown["tokens"] and "limit of 3 vehicles" in shown["vehicles"]


async def test_an_endless_list_is_cut_off_drops_nothing_and_brings_its_blocks(emsp, monkeypatch):
    monkeypatch.setattr(polling, "_SPARE_OBJECTS", 10)
    monkeypatch.setattr(polling, "_BATCH", 1)
    kept, blocked, late = [await emsp.push_card() for _ in range(3)]
    numbers = itertools.count()

    def endless(seen):
        if "date_from" in seen.query:
            return [emsp.token_object(late, valid=False)]
        number = next(numbers)
        page = [emsp.token_object(f"N{number}")]
        page += [emsp.token_object(blocked, valid=False)] if number == 5 else []
        return envelope(page, headers={"Link": f'<{emsp.url}/tokens/?page={number}>; rel="next"'})

    emsp.on("GET", "tokens", endless)
    await resync(emsp)
    assert "ocpi.max_tokens" in (await failures(emsp))["tokens"]
    assert await validity(emsp, kept, blocked, late, "N0") == [True, False, False, None]

    emsp.reset()
    await resync(emsp)
    assert await failures(emsp) == {}
    assert await validity(emsp, kept, blocked, late) == [None, False, False]
