import asyncio

import pytest

from roaming.hub import referrals, routing
from tests.support.charger import CallFailedError
from tests.support.hub import Hub, entry, never
from tests.support.servers import until

ELEMENT = "02" + "11" * 32
ACCEPTED = {"status": "Accepted"}


async def home_of(hub, party, card, reply=ACCEPTED, mode="forward", **hello):
    home = await hub.member(party, mode, **hello)
    home.replies["authorize"] = reply
    await home.publish(entry(card))
    return home


async def test_a_request_goes_to_the_home_alone_in_its_senders_true_name_and_never_back(hub):
    detour = {"homeOperatorId": "NL-TRE", "referral": {"endpoint": "ws://127.0.0.1/x", "credential": "c"}}
    home, other = await home_of(hub, "NL-ONE", "A", ACCEPTED | detour), await home_of(hub, "NL-TWO", "B")
    visited = await hub.member("NL-VIS")
    assert await visited.say("authorize", {"idTag": "A", "operatorId": "NL-TWO"}) == ACCEPTED | {
        "homeOperatorId": "NL-ONE"
    }
    assert [await visited.authorize("unknown"), await home.authorize("A")] == ["Invalid", "Invalid"]
    assert (home.heard("authorize"), other.heard("authorize")) == ([{"idTag": "A", "operatorId": "NL-VIS"}], [])
    assert visited.received == []
    await home.close()
    with pytest.raises(CallFailedError):
        await visited.authorize("A")


async def test_a_referral_holds_for_one_visitor_at_one_home_and_outlasts_a_restart(hub):
    home = await home_of(hub, "NL-ONE", "A", mode="direct", endpoint="ws://127.0.0.1/roaming")
    other, visited = await hub.member("NL-TWO", "forward"), await hub.member("NL-VIS")
    referral = (await visited.say("authorize", {"idTag": "A"}))["referral"]
    assert (referral["endpoint"], home.heard("authorize")) == ("ws://127.0.0.1/roaming", [])
    credential = referral["credential"]
    assert 0 < referrals.seconds_left(home.secret, "NL-VIS", credential) <= referrals.LIFETIME_SECONDS
    assert not referrals.seconds_left(home.secret, "NL-TWO", credential)
    assert not referrals.seconds_left(other.secret, "NL-VIS", credential)
    assert not referrals.seconds_left(home.secret, "NL-VIS", "9" + credential)
    assert await visited.authorize("A") == "Accepted"
    await hub.stop()
    await hub.start()
    assert (await hub.member("NL-ONE", "forward")).secret == home.secret


async def test_a_silent_home_holds_up_no_request_to_another(tmp_path, database_url, monkeypatch):
    monkeypatch.setattr(routing, "MAX_OPEN_REQUESTS", 5)
    async with Hub(tmp_path, database_url, ocpp={"call_timeout": 60}) as hub:
        slow, visited = await home_of(hub, "NL-ONE", "A", never), await hub.member("NL-VIS")
        await home_of(hub, "NL-TWO", "B")
        waiting = asyncio.gather(*(visited.authorize("A") for _ in range(5)), return_exceptions=True)
        await until(lambda: len(slow.heard("authorize")) == 5, "five open requests")
        with pytest.raises(CallFailedError, match="has yet to answer"):
            await visited.authorize("A")
        assert await visited.authorize("B") == "Accepted"
        assert not waiting.done()
        await slow.close()
        assert {type(outcome) for outcome in await waiting} == {CallFailedError}


async def test_a_frozen_node_of_a_member_is_passed_over(hub):
    await home_of(hub, "NL-ONE", "A")
    frozen, visited = await home_of(hub, "NL-ONE", "A", never), await hub.member("NL-VIS")
    assert [await visited.authorize("A") for _ in range(3)] == ["Accepted"] * 3
    assert len(frozen.heard("authorize")) == 1


async def test_evaluations_are_limited_for_each_pair_and_authorizations_for_each_member(tmp_path, database_url):
    async with Hub(tmp_path, database_url, limits={"evaluations": "1/hour", "authorizations": "1/hour"}) as hub:
        home, request = await hub.member("NL-ONE", "hub"), {"element": ELEMENT, "homeOperatorId": "NL-ONE"}
        home.replies["evaluate"] = {"element": ELEMENT}
        for visited in (await hub.member("NL-VIS"), await hub.member("NL-TWO")):
            assert await visited.say("evaluate", request) == {"element": ELEMENT}
            with pytest.raises(CallFailedError, match="too many evaluations"):
                await visited.say("evaluate", request)
            assert await visited.authorize("A") == "Invalid"
            with pytest.raises(CallFailedError, match="too many authorizations"):
                await visited.authorize("A")
        assert [each["operatorId"] for each in home.heard("evaluate")] == ["NL-VIS", "NL-TWO"]
