"""Exports and erasures that are large, or that fail half-way."""

import httpx
import pytest
from sqlalchemy import text

from chassis.clock import now
from csms.store.tables import cards


async def test_an_account_with_more_cards_than_a_statement_has_parameters(csms):
    charger, used = await csms.public_charger(), "04AB0000000007"
    await csms.api("PUT", "/accounts/fleet", {"name": "A large fleet"})
    uids = [f"04AB{n:010X}" for n in range(11_000)]
    card = {"account": "fleet", "status": "active", "locations": [], "priority": 0, "limits": {}, "updated_at": now()}
    await csms.app.db.write(lambda tx: tx.execute(cards.insert(), [card | {"uid": uid} for uid in uids]))
    await charger.charge(used)

    data = await csms.api("GET", "/accounts/fleet/data")
    assert sorted(card["uid"] for card in data["cards"]) == uids and len(data["cdrs"]) == 1
    erased = await csms.api("POST", "/accounts/fleet/erasure")
    assert (erased["cards"], erased["sessions_kept"]) == (len(uids), 1)
    assert await charger.authorize(used) != "Accepted"


async def test_an_export_that_fails_half_way_does_not_end_like_a_whole_one(csms):
    card = await csms.card()
    await csms.app.db.write(lambda tx: tx.execute(text("ALTER TABLE reservations RENAME TO gone")))
    with pytest.raises(httpx.RemoteProtocolError, match="incomplete"):
        await csms.request("GET", f"/tokens/{card}/data")
