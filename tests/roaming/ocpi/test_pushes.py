import asyncio

import pytest
from aiohttp import web

from roaming.ocpi.pushes import post_cdr
from tests.support.lean import quick_retries
from tests.support.peer import Peer, envelope
from tests.support.servers import until


@pytest.fixture(autouse=True)
def _quick():
    with quick_retries():
        yield


CDR = {"country_code": "NL", "party_id": "CPO", "id": "7", "cdr_token": {"country_code": "DE", "party_id": "AAA"}}


async def settled(cpo, refused=0, partner="DE-AAA"):
    async def check():
        backlog = (await cpo.api("GET", f"/{partner}"))["backlog"]
        return (backlog["waiting"], backlog["refused"]) == (0, refused)

    await until(check, "the outbox to settle")


async def test_after_an_outage_messages_come_in_order_and_a_state_only_as_it_last_was(cpo, peer):
    peer.down = True
    for number in range(3):
        await cpo.push("DE-AAA", "session 1", "POST", "cdrs", body=CDR | {"id": str(number)})
        await cpo.push("DE-AAA", "tariff", "PUT", "tariffs", "T", body={"n": number}, replace=True)
    await until(lambda: cpo.partner.client.error)
    shown = await cpo.api("GET", "/DE-AAA")
    assert shown["status"] == "failing" and shown["backlog"]["waiting"] >= 4
    peer.down = False
    await cpo.api("POST", "/DE-AAA/outbox/replay")
    await settled(cpo)
    assert [seen.body["id"] for seen in peer.got("POST", "cdrs")] == ["0", "1", "2"]
    states = [seen.body["n"] for seen in peer.got("PUT", "tariffs")]
    assert states in ([2], [0, 2], [1, 2])


@pytest.mark.parametrize("kept_at", ["cdrs/7", "cdrs/NL/CPO/7"])
async def test_a_lost_answer_does_not_bill_twice(cpo, peer, kept_at):
    def take_and_hang_up(seen):
        peer.on("GET", kept_at, lambda _: seen.body)
        seen.request.transport.abort()

    peer.on("POST", "cdrs", take_and_hang_up)
    await cpo.push("DE-AAA", "session 1", "POST", "cdrs", body=CDR)
    await settled(cpo)
    assert len(peer.got("POST", "cdrs")) == 1


@pytest.mark.parametrize("http", [200, 500])
async def test_a_look_up_that_fails_is_not_taken_for_a_missing_cdr(cpo, peer, http):
    peer.on("GET", "cdrs/7", lambda _: CDR if len(peer.got("GET", "cdrs/7")) > 1 else envelope(status=3000, http=http))
    await post_cdr(cpo.partner, CDR, again=True)
    assert not peer.got("POST", "cdrs")


async def test_a_cdr_that_is_taken_without_an_envelope_is_not_sent_again(cpo, peer):
    peer.on("POST", "cdrs", lambda _: web.Response(status=201))
    await cpo.push("DE-AAA", "session 1", "POST", "cdrs", body=CDR)
    await settled(cpo)
    assert len(peer.got("POST", "cdrs")) == 1


async def test_another_operators_cdr_with_the_same_id_is_not_taken_for_ours(cpo, peer):
    peer.on("GET", "cdrs/7", lambda _: CDR | {"party_id": "XYZ"})
    peer.on("POST", "cdrs", lambda _: envelope(status=3000 if len(peer.got("POST", "cdrs")) == 1 else 1000))
    await cpo.push("DE-AAA", "session 1", "POST", "cdrs", body=CDR)
    await settled(cpo)
    assert len(peer.got("POST", "cdrs")) == 2


async def test_a_refusal_is_shown_holds_up_nothing_and_can_be_replayed_or_discarded(cpo, peer):
    peer.on("POST", "cdrs", lambda seen: None if seen.body["id"] == "c" else envelope(status=2001, message="no VAT"))
    for name in "abc":
        await cpo.push("DE-AAA", "session 1", "POST", "cdrs", body=CDR | {"id": name})
    await settled(cpo, refused=2)
    page = await cpo.api("GET", "/DE-AAA/outbox?refused=true&limit=1")
    [first], [second] = page["items"], (await cpo.api("GET", f"/DE-AAA/outbox?cursor={page['next']}"))["items"]
    assert "no VAT" in first["error"]

    peer.scripts.clear()
    assert await cpo.api("POST", "/DE-AAA/outbox/replay", {"ids": [first["id"]]}) == {"count": 1}
    assert await cpo.api("POST", "/DE-AAA/outbox/discard", {"ids": [second["id"]]}) == {"count": 1}
    await settled(cpo)
    assert [seen.body["id"] for seen in peer.got("POST", "cdrs")] == ["a", "b", "c", "a"]


async def test_one_partners_backlog_delays_no_other(stack, start, peer):
    stuck = await stack.enter_async_context(Peer("DE-BBB").serving())
    stuck.on("POST", "cdrs", lambda _: asyncio.sleep(60))
    cpo = await start(peer.settings, stuck.settings)
    for number in range(20):
        await cpo.push("DE-BBB", f"session {number}", "POST", "cdrs", body=CDR)
    await until(lambda: stuck.got("POST", "cdrs"))
    await cpo.push("DE-AAA", "session", "POST", "cdrs", body=CDR)
    await settled(cpo)
    assert (await cpo.api("GET", "/DE-BBB"))["backlog"]["waiting"] == 20


async def test_an_ended_connection_keeps_its_cdrs_and_drops_its_states(cpo, peer):
    await cpo.api("DELETE", "/DE-AAA")
    await cpo.push("DE-AAA", "session", "POST", "cdrs", body=CDR)
    await cpo.push("DE-AAA", "tariff", "PUT", "tariffs", "T", body={}, replace=True)
    await settled(cpo, refused=1)
    assert not peer.got("POST", "cdrs")


async def test_the_self_test_names_the_module_that_fails(cpo, peer):
    peer.on("POST", "oprf/sign", lambda _: {"evaluated_element": "02" + "ff" * 32})
    result = await cpo.api("POST", "/DE-AAA/test")
    assert not result["ok"] and [check["name"] for check in result["checks"] if not check["ok"]] == ["oprf"]


async def test_switches_are_checked_and_a_resync_runs(cpo, peer):
    assert "colour" in (await cpo.api("PATCH", "/DE-AAA", {"colour": 1}, expect=422))["detail"]
    assert not cpo.partner.own_url("https://callbacks.example/1")
    await cpo.api("PATCH", "/de-aaa", {"extra_hosts": ["https://callbacks.example"]})
    assert cpo.partner.own_url("https://callbacks.example/1")
    await cpo.api("POST", "/DE-AAA/resync", expect=202)
    assert await until(lambda: cpo.resynced) == ["DE-AAA"]
