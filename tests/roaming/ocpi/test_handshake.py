import asyncio

import pytest

from chassis.errors import UserError
from roaming.ocpi.models import Interface
from tests.support.peer import authorization
from tests.support.servers import free_port, until


async def connect(initiator, receiver, party=None, expect=None):
    invitation = await receiver.api("POST", "/invitations", {"party": party})
    del invitation["expires_at"]
    return await initiator.api("POST", "", invitation, expect), invitation


async def opens(platform, token):
    return (await platform.http.get("/ocpi/versions", headers=authorization(token))).status_code == 200


@pytest.mark.parametrize("parties", [("NL-CPO", "DE-AAA"), ("DE-AAA", "NL-CPO")])
async def test_either_role_registers_rotates_and_ends(start, parties):
    ours, theirs = parties
    we, they = await start(party=ours), await start(party=theirs)

    registered, invitation = await connect(we, they)
    assert (registered["id"], registered["status"]) == (theirs, "ok")
    assert not await opens(they, invitation["token"])

    for asker, partner in ((we, theirs), (they, ours)):
        to_them, to_us = we.partners.get(theirs).token, they.partners.get(ours).token
        await asker.api("POST", f"/{partner}/rotate")
        assert not await opens(they, to_them) and not await opens(we, to_us)
        assert (await we.api("POST", f"/{theirs}/test"))["ok"] and (await they.api("POST", f"/{ours}/test"))["ok"]

    to_us = they.partners.get(ours).token
    ending = await we.api("DELETE", f"/{theirs}")
    assert (ending["told"], ending["error"], ending["owed"]["summary"]) == (True, None, "Nothing is owed.")
    assert not await opens(we, to_us)
    assert (await they.api("GET", f"/{ours}"))["status"] == "ended"
    await we.api("POST", f"/{theirs}/rotate", expect=409)
    assert (await connect(we, they))[0]["status"] == "ok"


def serve_vehicles(platform, side):
    platform.server.route("GET", "vehicles", side)(None)


@pytest.mark.parametrize("first", [0, 1])
async def test_two_that_gain_the_extension_after_they_connected_find_each_other(start, first):
    sides = [(await start(party="NL-CPO"), "DE-AAA"), (await start(party="DE-AAA"), "NL-CPO")]
    await connect(sides[0][0], sides[1][0])
    for (platform, _), side in zip(sides, (Interface.RECEIVER, Interface.SENDER), strict=True):
        serve_vehicles(platform, side)
    await sides[first][0].api("POST", f"/{sides[first][1]}/test")
    await until(lambda: all(platform.partners.get(other).has_extension for platform, other in sides))


@pytest.mark.parametrize("has_it", [False, True])
async def test_a_partner_that_we_register_with_is_shown_the_extension_only_if_it_has_it(start, peer, has_it):
    cpo, shown = await start(), []
    serve_vehicles(cpo, Interface.RECEIVER)
    if not has_it:
        del peer.modules["vehicles"], peer.modules["oprf"]

    async def register(seen):
        shown.append((await cpo.http.get("/ocpi/2.2.1", headers=authorization(seen.body["token"]))).text)
        return {"token": peer.token, "url": f"{peer.url}/versions", "roles": [peer.owner | {"role": "EMSP"}]}

    peer.on("POST", "credentials", register)
    await cpo.api("POST", "", {"versions_url": f"{peer.url}/versions", "token": peer.token})
    assert "credentials" in shown[0] and ("vehicles" in shown[0]) == has_it


async def test_rotations_that_cross_leave_the_connection_whole(start):
    we, they = await start(), await start(party="DE-AAA")
    await connect(we, they)
    sides = (we, "DE-AAA"), (they, "NL-CPO")
    await asyncio.gather(*(side.http.post(f"/api/v1/partners/{other}/rotate") for side, other in sides))
    assert [(await side.api("POST", f"/{other}/test"))["ok"] for side, other in sides] == [True, True]


async def test_a_handshake_cannot_take_over_a_party_or_use_another_partys_invitation(start):
    cpo, emsp, twin = await start(), await start(party="DE-AAA"), await start(party="DE-AAA")
    assert "expected DE-BBB" in (await connect(emsp, cpo, "de-bbb", expect=502))[0]["detail"]
    await connect(emsp, cpo)
    assert "already registered" in (await connect(twin, cpo, expect=502))[0]["detail"]
    assert "already connected" in (await connect(cpo, twin, expect=409))[0]["detail"]
    assert twin.partners.all() == [] and (await emsp.api("POST", "/NL-CPO/test"))["ok"]


async def test_an_invitation_opens_only_the_handshake_and_only_once(start, peer):
    cpo = await start()
    headers = authorization((await cpo.api("POST", "/invitations"))["token"])
    assert (await cpo.http.get("/ocpi/2.2.1/locations", headers=headers)).status_code == 401

    def register(party_id, url=f"{peer.url}/versions"):
        body = {
            "token": peer.token,
            "url": url,
            "roles": [{"role": "EMSP", "country_code": "DE", "party_id": party_id}],
        }
        return cpo.http.post("/ocpi/2.2.1/credentials", json=body, headers=headers)

    assert (await register("AAA", f"{peer.url}/nothing")).json()["status_code"] == 3001
    answers = await asyncio.gather(register("AAA"), register("BBB"))
    assert sorted(answer.status_code for answer in answers) == [200, 401]


async def test_a_registration_that_fails_says_why(start):
    cpo = await start()
    dead = {"versions_url": f"http://127.0.0.1:{free_port()}/versions", "token": "A"}
    assert "cannot connect" in (await cpo.api("POST", "", dead, expect=502))["detail"]
    assert "versions_url" in (await cpo.api("POST", "", dead | {"versions_url": "emsp"}, expect=422))["detail"]
    await cpo.api("GET", "/DE-ZZZ", expect=404)


async def test_a_rotated_token_outlives_a_restart_until_the_entrys_tokens_change(database_url, platform_on, peer):
    settings = peer.settings

    def rotate(seen):
        peer.token, peer.their_token = "rotated", seen.body["token"]
        return {"token": peer.token, "url": f"{peer.url}/versions", "roles": [peer.owner | {"role": "EMSP"}]}

    peer.on("PUT", "credentials", rotate)
    async with platform_on(database_url, settings) as cpo:
        await until(lambda: cpo.partners.get("DE-AAA").discovered_at)
        await cpo.api("POST", "/DE-AAA/rotate")
    for entries in ([], [settings | {"versions_url": f"{peer.url}/mistyped"}]):
        async with platform_on(database_url, *entries):
            pass
    async with platform_on(database_url, settings) as cpo:
        assert await opens(cpo, peer.their_token) and not await opens(cpo, settings["their_token"])
        await until(lambda: cpo.partners.get("DE-AAA").discovered_at)
    async with platform_on(database_url, settings | {"their_token": "typed"}) as cpo:
        assert await opens(cpo, "typed") and not await opens(cpo, peer.their_token)
    async with platform_on(database_url) as cpo:
        assert not await opens(cpo, "typed")


async def test_two_partners_cannot_share_a_token(start, peer):
    with pytest.raises(UserError, match="same their_token"):
        await start(peer.settings, peer.settings | {"party_id": "BBB"})


async def test_a_partner_that_is_down_at_start_is_shown_and_found_later(start, peer):
    peer.down = True
    cpo = await start(peer.settings)
    await until(lambda: cpo.partners.get("DE-AAA").discovery_error)
    [shown] = (await cpo.api("GET"))["items"]
    assert shown["status"] == "failing" and "HTTP 503" in shown["error"]
    assert not (await cpo.api("POST", "/DE-AAA/test"))["ok"]
    peer.down = False
    await until(lambda: cpo.partners.get("DE-AAA").discovered_at)


async def test_a_connection_that_one_node_ends_is_dead_on_the_others_at_once(postgres_url, platform_on, peer):
    async with platform_on(postgres_url, peer.settings) as one, platform_on(postgres_url, peer.settings) as two:
        assert await opens(two, peer.their_token)
        await one.api("DELETE", "/DE-AAA")
        assert not await opens(two, peer.their_token)


async def test_a_node_that_lacks_an_entry_leaves_the_partner_to_the_others(postgres_url, platform_on, peer):
    async with platform_on(postgres_url, peer.settings) as one, platform_on(postgres_url) as two:
        assert await opens(one, peer.their_token) and not await opens(two, peer.their_token)
        assert (await two.api("GET", "/DE-AAA"))["status"] == "suspended"
        await two.push("DE-AAA", "topic", "PUT", "tariffs", "T1", body={})
        await until(lambda: peer.got("PUT", "tariffs/T1"))


async def test_a_partner_cannot_rotate_itself_from_https_to_plain_http(start, peer):
    cpo = await start(peer.settings | {"versions_url": f"https{peer.url[4:]}/versions"})
    body = {"token": peer.token, "url": f"{peer.url}/versions", "roles": [peer.owner | {"role": "EMSP"}]}
    answer = await cpo.http.put("/ocpi/2.2.1/credentials", json=body, headers=authorization(peer.their_token))
    assert "plain HTTP" in answer.json()["status_message"] and not peer.seen
