import random

from roaming.hub.messages import PAGE, token_digest
from tests.support.hub import Hub, entry
from tests.support.servers import until

VID = "ab" * 32


async def test_the_list_holds_whitelists_vehicles_and_cards_shaped_like_a_mac_and_members_hear_of_changes(hub):
    listing, deciding = await hub.member("NL-ONE", "whitelist"), await hub.member("NL-TWO", "hub")
    visited = await hub.member("NL-VIS", "forward")
    await until(lambda: visited.heard("changed"), "the first call")
    await listing.publish(entry("A", status="Accepted"))
    await until(lambda: len(visited.heard("changed")) == 2, "the news")
    shaped, vehicle = entry("C", status="Accepted", macShaped=True), entry(VID, "vehicle", status="Accepted")
    await deciding.publish(entry("B", status="Accepted"), shaped, vehicle)
    assert list((await visited.listed()).values()) == [
        entry("A", status="Accepted", homeOperatorId="NL-ONE"),
        entry("C", homeOperatorId="NL-TWO"),
        entry(VID, "vehicle", homeOperatorId="NL-TWO"),
    ]


async def test_no_member_can_replace_or_withdraw_the_card_of_another(hub):
    first, second = await hub.member("NL-ONE", "hub"), await hub.member("NL-TWO", "whitelist")
    visited = await hub.member("NL-VIS")
    await first.publish(entry("A", status="Blocked"))
    claim = entry("A", status="Accepted", homeOperatorId="NL-ONE")
    for attempt, answer in ((entry("A", withdrawn=True), {}), (claim, {"contested": [claim["digest"]]})):
        assert await second.publish(attempt) == answer
        assert await visited.say("authorize", {"idTag": "a"}) == {"status": "Blocked", "homeOperatorId": "NL-ONE"}
        assert await visited.listed() == {}
    await first.publish(entry("A", withdrawn=True))
    assert await visited.say("authorize", {"idTag": "a"}) == {"status": "Accepted", "homeOperatorId": "NL-TWO"}


async def test_a_round_withdraws_what_it_leaves_out_unless_a_newer_one_has_begun(tmp_path, empty_database_url):
    async with Hub(tmp_path, empty_database_url) as hub:
        home = await hub.member("NL-ONE", "whitelist")
        await home.publish(*(entry(str(number), status="Accepted") for number in range(PAGE)))
        await home.publish(*(entry(name, status="Accepted") for name in "ABC"))
        await home.publish(entry("A", status="Accepted"), round="old", first=True)
        await home.publish(entry("B", status="Accepted"), round="new", first=True)
        assert await home.publish(round="old", last=True) == {"superseded": True}
        assert len(await home.listed()) == PAGE + 3
        await home.publish(entry("D", status="Accepted"))
        await home.publish(round="new", last=True)
        assert set(await home.listed()) == {token_digest("card", name) for name in "BD"}


async def test_a_member_at_its_limit_adds_nothing_and_can_still_block(tmp_path, database_url):
    async with Hub(tmp_path, database_url, limits={"tokens": 2}) as hub:
        home, visited = await hub.member("NL-ONE", "hub"), await hub.member("NL-VIS")
        await home.publish(entry("A", status="Accepted"), entry("B", status="Accepted", expiresAt="2001-01-01T00:00Z"))
        assert await home.publish(entry("A", status="Blocked"), entry("C", status="Accepted")) == {"overLimit": 1}
        assert [await visited.authorize(card) for card in "ABC"] == ["Blocked", "Expired", "Invalid"]


async def test_a_restart_keeps_the_list_and_drops_an_operator_that_is_no_longer_a_member(hub):
    for party, card in (("NL-ONE", "A"), ("NL-TWO", "B")):
        await (await hub.member(party, "whitelist")).publish(entry(card, status="Accepted"))
    before = await (await hub.member("NL-VIS")).say("getChanges", {})
    await hub.stop()
    del hub.sections["member"][0]
    await hub.start()
    after = await (await hub.member("NL-VIS")).say("getChanges", {"epoch": before["epoch"], "cursor": before["cursor"]})
    assert after["epoch"] != before["epoch"]
    assert after["listings"] == before["listings"][1:]


async def test_a_copy_and_the_answers_follow_any_sequence_of_claims(hub):
    rng, claims, copy, position = random.Random(9), {card: {} for card in "ABCD"}, {}, {}
    homes, visited = [await hub.member(id, "whitelist") for id in ("NL-ONE", "NL-TWO")], await hub.member("NL-VIS")
    for _ in range(40):
        home, card, status = rng.choice(homes), rng.choice("ABCD"), rng.choice(["Accepted", "Blocked", None])
        await home.publish(entry(card, status=status, withdrawn=not status))
        claims[card][home.id] = status
        claims[card] = {id: status for id, status in claims[card].items() if status}
        assert await visited.authorize(card) == next(iter(claims[card].values()), "Invalid")
        page = await visited.say("getChanges", position)
        position = {"epoch": page["epoch"], "cursor": page["cursor"]}
        copy |= {each["digest"]: (each["homeOperatorId"], each.get("status")) for each in page["listings"]}
        expected = {token_digest("card", card): next(iter(by.items())) for card, by in claims.items() if by}
        assert {digest: each for digest, each in copy.items() if each[1]} == expected


async def test_withdrawals_do_not_pile_up(tmp_path, database_url):
    async with Hub(tmp_path, database_url, limits={"tokens": 2}) as hub:
        home = await hub.member("NL-ONE", "whitelist")
        await home.publish(entry("KEPT", status="Accepted"))
        for card in "ABCDEF":
            await home.publish(entry(card, status="Accepted"))
            await home.publish(entry(card, withdrawn=True))
        assert [each["digest"] for each in (await home.say("getChanges", {}))["listings"]] == [entry("KEPT")["digest"]]
