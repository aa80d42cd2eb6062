"""Each entry of the audit trail names the thing that was made or changed."""

import json

import pytest

from tests.support.charger import Vehicle, stamp
from tests.support.csms import unique

pytestmark = pytest.mark.asyncio(loop_scope="module")


@pytest.fixture
def csms(shared_csms):
    return shared_csms


async def latest(csms):
    [entry] = await csms.items("/audit?limit=1")
    return entry


async def test_a_thing_that_a_post_makes_is_the_target(csms):
    await csms.api("POST", "/users", {"name": "Zoë", "role": "support", "password": "correct horse battery"})
    for asked in ("users/zoë", "Users/ZOË", "zoë", "users"):
        [entry] = await csms.items(f"/audit?target={asked}&actor=Main Key")
        assert (entry["target"], entry["detail"]) == ("users/zoë", {"name": "…", "role": "support", "password": "…"})

    firmware = await csms.api("POST", "/firmware?name=v2.bin", content=b"firmware")
    entry = await latest(csms)
    assert (entry["target"], entry["detail"]["name"]) == (f"firmware/{firmware['id']}", "v2.bin")

    invitation = await csms.api("POST", "/partners/invitations", {"party": "DE-AAA"})
    assert (await latest(csms))["detail"] == {"party": "DE-AAA", "answer": {"expires_at": invitation["expires_at"]}}
    assert invitation["token"] not in json.dumps(await csms.items("/audit"))

    await csms.api("PUT", "/templates/group/north", {"values": {"HeartbeatInterval": "60"}})
    assert (await latest(csms))["target"] == "templates/group/north"


async def test_a_word_finds_both_the_kind_and_the_things_that_have_it_as_their_id(csms):
    await csms.api("POST", "/keys", {"name": "billing"})
    for account in ("Keys", "Keys2"):
        await csms.api("PUT", f"/accounts/{account}", {})
    assert [each["target"] for each in await csms.items("/audit?target=KEYS")] == ["accounts/Keys", "keys/billing"]
    assert await csms.items("/audit?target=key") == []


async def test_a_command_names_what_it_made_and_fails_if_the_station_refuses(csms):
    charger, card = await csms.public_charger(), await csms.card()
    commands = f"/stations/{charger.id}/commands"
    made = await csms.api("POST", f"{commands}/reserve", {"token": card, "evse": 1, "expires_at": stamp(600)})
    entry = await latest(csms)
    assert entry["outcome"] == "done" and entry["detail"]["answer"]["reservation"] == made["reservation"]

    charger.answers["Reset"] = {"status": "Rejected"}
    await csms.api("POST", f"{commands}/reset", {})
    entry = await latest(csms)
    assert (entry["outcome"], entry["detail"]["answer"]["status"]) == ("failed", "Rejected")


async def test_erasure_takes_enrolled_vehicles_and_imported_cards_out_of_the_trail(csms):
    car, van, account, card = Vehicle(), Vehicle(), unique("ann"), unique("04")
    await csms.api("POST", "/imports/accounts", content=f"id,name\n{account},Ann Smit\n")
    await csms.api("POST", "/imports/tokens", content=f"uid,account\n{card},{account}\nVID:{van},{account}\n")
    assert (await latest(csms))["detail"]["changed"] == [f"tokens/{card}", f"vehicles/{csms.local_vid(van)}"]
    vid = (await csms.api("POST", "/vehicles", {"mac": car, "account": account}))["id"]
    assert (await latest(csms))["target"] == f"vehicles/{vid}"

    await csms.api("POST", f"/accounts/{account}/erasure")
    trail = json.dumps(await csms.items("/audit?limit=1000"))
    assert not [each for each in (account, card, vid, csms.local_vid(van)) if each in trail]
    assert not car.found_in(csms.written()) and not van.found_in(csms.written())
