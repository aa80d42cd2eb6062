"""Whose the first release's rows are, which named no account, and what its erasure left behind."""

import json
import os
from datetime import datetime, timedelta

import pytest
import time_machine

from tests.formats.installation import RELEASES, _load, installation

KIND = os.environ.get("TEST_DATABASE", "sqlite")
RELEASE = RELEASES / "0.1.0" / KIND
ENDED_AT = datetime.fromisoformat(json.loads((RELEASE / "notes.json").read_text())["ended_at"])
# As that release did it: bills, and the records of a card that had changed hands, went on naming the account.
ERASE_NORTH = """
    DELETE FROM cards WHERE account = 'north';
    DELETE FROM vehicles WHERE account = 'north';
    DELETE FROM accounts WHERE id = 'north';
"""


@pytest.fixture
async def site(tmp_path):
    with time_machine.travel(ENDED_AT + timedelta(seconds=5)):
        async with installation(tmp_path, KIND, ["csms"]) as site:
            await site.load(RELEASE)
            yield site


async def test_a_card_that_had_changed_hands_or_was_removed_keeps_its_past_with_its_holder(site):
    await _load(site.urls["csms"], "DELETE FROM cards WHERE uid = 'RESERVER'")
    async with site.csms as csms:
        north, south = [await csms.api("GET", f"/accounts/{id}/data") for id in ("north", "south")]
        assert {each["token"] for each in north["former_tokens"]} == {"MOVED", "REMOVED", "RESERVER"}
        assert {each["token"] for each in north["reservations"]} == {"MOVED", "RESERVER"}
        assert south["reservations"] == []
        for data, id in ((north, "north"), (south, "south")):
            assert {each["payer"]["account"] for each in data["decisions"] if each["token"] == "MOVED"} == {id}


async def test_the_id_of_an_account_that_it_erased_is_given_to_nobody(site):
    await _load(site.urls["csms"], ERASE_NORTH)
    async with site.csms as csms:
        assert (await csms.request("PUT", "/accounts/north", {})).status_code == 409
        left = await csms.api("GET", "/accounts/north/data")
        assert left["accounts"] == []
        assert {each["token"] for each in left["former_tokens"]} >= {"MOVED", "REMOVED"}


async def test_whoever_was_given_an_erased_id_loses_its_past(site):
    again = f"INSERT INTO accounts (id, blocked, created_at) VALUES ('north', false, '{ENDED_AT:%F %T.%f}')"
    await _load(site.urls["csms"], ERASE_NORTH + again)
    shown = json.loads(site.read(RELEASE / "csms.json"))
    async with site.csms as csms:
        cdrs = await csms.items("/cdrs?account=north (erased)")
        released = {cdr["id"]: cdr for cdr in shown["/cdrs"]["items"]}
        assert cdrs and all(released[cdr["id"]].items() <= cdr.items() for cdr in cdrs)
        # A late correction credits the former account, and bills it anew.
        await csms.api("POST", f"/sessions/{cdrs[-1]['session']}/correct", {"energy_wh": 1})
        assert len(await csms.items("/cdrs?account=north (erased)")) == len(cdrs) + 2
        data = await csms.api("GET", "/accounts/north/data")
        assert [name for name, items in data.items() if items] == ["accounts"]
        for path in ("/sessions", "/cdrs", "/hub/cdrs"):
            assert await csms.items(f"{path}?account=north") == []
        assert "north" not in {row["of"] for row in await csms.items("/totals?by=account")}
