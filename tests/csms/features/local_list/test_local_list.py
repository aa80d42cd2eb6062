"""Local lists and caches."""

from datetime import timedelta

import pytest
import time_machine

from chassis.clock import now
from csms.core.customers import Card
from csms.features.hub.token_publisher import entry_of
from csms.store.cards import CardStore
from tests.support.charger import BOTH, V16, Vehicle
from tests.support.commands import VERSIONS, command, refusal, simulated
from tests.support.csms import Csms
from tests.support.servers import until

pytestmark = pytest.mark.asyncio(loop_scope="module")


async def lists(csms, charger, tokens):
    async def same():
        return (await csms.api("GET", f"/stations/{charger.id}/local-list"))["tokens"] == tokens

    await until(same, "the local list")


@pytest.mark.parametrize("version", VERSIONS)
async def test_a_listed_card_charges_offline_until_it_is_blocked(shared_csms, version):
    csms = shared_csms
    *cards, extra = [await csms.card(group="depot") for _ in range(6)]
    async with await simulated(csms, version, configuration={"SendLocalListMaxLength": "2"}) as charger:
        sent = await command(csms, charger, "send-local-list", tokens=cards)
        assert (sent["status"], sent["listed"], sent["version"]) == ("Accepted", 5, 3)
        await command(csms, charger, "send-local-list", tokens=[extra], merge=True)
        assert (await command(csms, charger, "get-local-list-version"))["version"] == 4

        await charger.go_offline()
        await csms.api("PUT", f"/tokens/{cards[0]}", {"status": "blocked"})
        await csms.api("DELETE", f"/tokens/{cards[1]}")
        await charger.go_online()
        await lists(csms, charger, dict.fromkeys([*cards[2:], extra], "Accepted") | {cards[0]: "Blocked"})
        assert len(charger.received("SendLocalList")[-1]["localAuthorizationList"]) == 2
        await charger.go_offline()
        assert "Accepted" not in [await charger.tap(card) for card in cards[:2]]
        assert await charger.tap(extra) == "Accepted"
        await charger.go_online()
        assert (await command(csms, charger, "send-local-list", tokens=[]))["listed"] == 0
        assert not charger.violations


async def test_the_list_of_all_cards_follows_them_and_never_holds_a_vehicle(tmp_path, database_url):
    async with Csms(tmp_path, database_url) as csms:
        charger, mac, first = await csms.public_charger(V16), Vehicle(), await csms.card()
        await csms.api("POST", "/vehicles", {"mac": mac, "account": "fleet"})
        await csms.card(locations=[await csms.location()])
        await csms.api("PUT", "/tokens/A-CARD-TOO-LONG-FOR-THE-OLD-VERSION", {})
        sent = await command(csms, charger, "send-local-list")
        assert (sent["listed"], sent["skipped"]) == (1, 2)
        assert (await refusal(csms, charger, "send-local-list", tokens=[f"VID:{mac}"]))[0] == 422

        charger.answers = {
            "GetLocalListVersion": {"listVersion": sent["version"]},
            "SendLocalList": lambda asked: {
                "status": "Accepted" if asked["updateType"] == "Full" else "VersionMismatch"
            },
        }
        await lists(csms, charger, {first: "Accepted", await csms.card(): "Accepted"})
        assert [each["updateType"] for each in charger.got("SendLocalList")] == ["Full", "Differential", "Full"]


async def test_a_card_that_is_not_yet_valid_becomes_good_on_its_date(shared_csms):
    csms, start = shared_csms, now() + timedelta(hours=1)
    charger, card = await csms.charger(V16), await csms.card(valid_from=start.isoformat())
    await command(csms, charger, "send-local-list", tokens=[card])
    await lists(csms, charger, {card: "Blocked"})
    assert await charger.authorize(card) == "Invalid"
    early = Card(card, valid_from=start)
    assert entry_of(early, "whitelist").status == "Blocked"
    with time_machine.travel(start + timedelta(seconds=1)):
        await CardStore(csms.app.db, csms.app.events, ids=None).announce_valid()
        await lists(csms, charger, {card: "Accepted"})
        assert await charger.authorize(card) == entry_of(early, "whitelist").status == "Accepted"


@pytest.mark.parametrize("version", BOTH)
async def test_a_revocation_clears_the_caches_that_may_hold_the_token_even_later(shared_csms, version):
    csms, mac, card = shared_csms, Vehicle(), await shared_csms.card()
    vehicle = await csms.api("POST", "/vehicles", {"mac": mac, "account": "fleet"})
    saw_car, saw_card, saw_neither = [await csms.charger(version) for _ in range(3)]
    assert [await saw_car.authorize(mac), await saw_card.authorize(card)] == ["Accepted", "Accepted"]
    await saw_card.close()
    await csms.api("PUT", f"/tokens/{card}", {"status": "blocked"})
    await csms.api("PATCH", f"/vehicles/{vehicle['id']}", {"status": "revoked"})
    await until(lambda: saw_car.got("ClearCache"))
    await (await saw_card.connect()).boot()
    await until(lambda: saw_card.got("ClearCache"))
    assert len(saw_car.got("ClearCache")) == 1 and not saw_neither.got("ClearCache")
