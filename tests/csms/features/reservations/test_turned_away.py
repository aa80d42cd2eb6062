"""An accepted card is listed as turned away only where a reservation can be why it did not charge."""

import pytest

from tests.support.charger import BOTH, stamp
from tests.support.commands import command, simulated

pytestmark = pytest.mark.asyncio(loop_scope="module")


async def reserve(csms, charger, **fields):
    fields = {"token": await csms.card(), "expires_at": stamp(600)} | fields
    return (await command(csms, charger, "reserve", **fields))["reservation"]


async def turned_away(csms, charger):
    """Of the station's decisions, oldest first."""
    return [each["turned_away"] for each in await csms.items(f"/decisions?station={charger.id}")][::-1]


@pytest.mark.parametrize("version", BOTH)
async def test_a_stranger_is_turned_away_and_the_holder_their_group_and_a_second_try_are_not(shared_csms, version):
    csms, charger = shared_csms, await shared_csms.public_charger(version)
    early, holder, mate, stranger, second = [await csms.card(group=each) for each in (None, "G", "g", None, None)]
    await charger.authorize(early)
    await reserve(csms, charger, token=holder, group="G", evse=1)
    for card in (holder, mate, stranger, second, second):
        assert await charger.authorize(card) == "Accepted"
    await charger.start(second, evse=2)

    assert await turned_away(csms, charger) == [False, False, False, True, True, False]
    [listed] = await csms.items(f"/decisions?token={stranger}")
    assert "keeping EVSE 1 until" in listed["reason"] and await csms.api("GET", f"/decisions/{listed['id']}") == listed


async def test_a_reservation_of_any_evse_turns_a_card_away_only_from_the_last_one(shared_csms):
    csms = shared_csms
    async with await simulated(csms, "2.0.1") as charger:
        await reserve(csms, charger)
        first = await csms.card()
        assert await charger.tap(first) == "Accepted"
        assert await turned_away(csms, charger) == [False]
        await charger.plug_in()
        assert await charger.tap(await csms.card(), evse=2) == "Reserved"
        assert await turned_away(csms, charger) == [False, True]


async def test_a_driver_who_is_at_another_evse_is_not_turned_away(shared_csms):
    csms, charger = shared_csms, await shared_csms.public_charger()
    await reserve(csms, charger, evse=1)
    await charger.authorize(await csms.card())
    await charger.authorize(await csms.card())
    await charger.plug(2)
    await charger.authorize(await csms.card())
    first, _, last = await turned_away(csms, charger)
    assert (first, last) == (True, False)


async def test_a_card_that_starts_by_a_slow_clock_or_stops_a_session_is_not_turned_away(shared_csms):
    csms, charger, card = shared_csms, await shared_csms.public_charger(), await shared_csms.card()
    await reserve(csms, charger, evse=1)
    await charger.authorize(card)
    transaction = await charger.start(card, evse=2, at=stamp(-60))
    await charger.stop(transaction, 1100, at=stamp(-30), token=await csms.card())
    assert await turned_away(csms, charger) == [False, False]


async def test_the_former_holder_of_a_replaced_reservation_was_not_turned_away(shared_csms):
    csms, charger, card = shared_csms, await shared_csms.public_charger(), await shared_csms.card()
    reservation = await reserve(csms, charger, token=card, evse=1)
    await charger.authorize(card)
    await reserve(csms, charger, evse=1, replaces=reservation)
    assert await turned_away(csms, charger) == [False]
