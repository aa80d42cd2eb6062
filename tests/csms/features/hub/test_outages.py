"""What holds while the hub, a home operator or a node is away."""

import shutil
import socket

import pytest

from chassis.errors import UserError
from csms.core.customers import Card
from csms.features.hub import send_cdrs
from csms.store.cards import CardStore
from csms.store.cdrs import next_cdr_id
from csms.store.sessions import session_from
from csms.store.tables import sessions
from roaming.hub.messages import PAGE
from tests.support.charger import Vehicle, stamp
from tests.support.hub import Hub, comes_to, entry, never, paper_cdr, self_signed, shows
from tests.support.servers import NATS, require_server, until


async def steps_of(csms, charger):
    return {step["who"]: step["result"] for step in (await csms.items(f"/decisions?station={charger.id}"))[0]["steps"]}


async def test_with_the_hub_down_a_whitelist_holds_and_all_catches_up_afterwards(hub, database_url):
    home, visited = await hub.operator("NL-ONE", "whitelist"), await hub.operator("NL-VIS", database_url=database_url)
    await (await hub.member("NL-TWO", "hub")).publish(entry("ASKED", status="Accepted"))
    kept, removed, own = await home.card(), await home.card(), await visited.card()
    await shows(visited, cards=2)
    await hub.stop()
    await visited.restart()
    await home.api("DELETE", f"/tokens/{removed}")
    added, charger = await home.card(), await visited.public_charger()
    assert [await charger.authorize(card) for card in (own, removed, "ASKED")] == ["Accepted", "Accepted", "Invalid"]
    assert "the hub is not connected" in (await steps_of(visited, charger))["hub"]
    await charger.charge(kept)
    await shows(visited, connected=False, waiting=1)
    await shows(home, unpublished=2)
    section = visited.sections.pop("hub")
    await visited.restart()
    await shows(visited, enabled=False, waiting=1)
    await visited.configure(hub=section).restart()
    charger = await visited.charger(id=charger.id)

    await hub.start()
    await comes_to(charger, added, "Accepted")
    await comes_to(charger, removed, "Invalid")
    await shows(visited, waiting=0)
    assert [cdr["token"] for cdr in await until(lambda: home.items("/hub/cdrs"), "the CDR")] == [kept]


async def test_long_lists_are_rebuilt_after_the_hub_lost_its_data_and_follow_a_change_of_mode(hub, database_url):
    home, visited = await hub.operator("NL-ONE", "whitelist", database_url=database_url), await hub.operator("NL-VIS")
    await (await hub.member("NL-TWO", "whitelist")).publish(entry("GONE", status="Accepted"))
    cards = [Card(f"C{number}") for number in range(PAGE + 1)]
    db, events = home.app.db, home.app.events
    await db.write(lambda tx: CardStore(db, events, ids=None).put(tx, *cards))
    await home.api("POST", "/vehicles", {"mac": Vehicle(), "account": "depot"})
    await shows(visited, cards=PAGE + 2, vehicles=1)
    await hub.stop()
    shutil.rmtree(hub.folder / "hub")
    await hub.start()
    await shows(visited, cards=PAGE + 1, vehicles=1)
    await home.configure(hub={"mode": "forward"}).restart()
    await shows(visited, cards=0, vehicles=1)
    await comes_to(await visited.charger(), "C7", "Accepted")


async def test_an_operator_that_is_put_out_refuses_even_whitelisted_visitors_and_serves_its_own(hub):
    await (await hub.member("NL-ONE", "whitelist")).publish(entry("LISTED", status="Accepted"))
    visited = await hub.operator("NL-TWO")
    charger = await visited.charger()
    await comes_to(charger, "LISTED", "Accepted")
    await hub.stop()
    del hub.sections["member"][1]
    await hub.start()
    await shows(visited, error="it has no member NL-TWO with our hub.password")
    assert [await charger.authorize(card) for card in ("LISTED", await visited.card())] == ["Invalid", "Accepted"]


async def test_a_silent_home_costs_its_own_drivers_the_timeout_and_no_more(hub):
    silent, visited = await hub.member("NL-ONE", "forward"), await hub.operator("NL-VIS", hub={"timeout": 0.2})
    silent.replies["authorize"] = never
    await silent.publish(entry("A"))
    charger = await visited.charger()
    assert await charger.authorize("A") == "Invalid"
    assert (await steps_of(visited, charger))["hub"] == "no answer within 0.2 s"
    silent.replies["authorize"] = {"status": "Accepted"}
    await comes_to(charger, "A", "Accepted")
    silent.replies["authorize"] = never
    assert (await charger.start("A")).status == "Accepted"
    await silent.close()


async def test_a_refused_cdr_is_shown_and_replayed_and_goes_by_the_hub_if_the_endpoint_is_dead(hub, monkeypatch):
    monkeypatch.setattr(send_cdrs, "DIRECT_ATTEMPTS", 0)
    await (await hub.member("NL-ONE", "whitelist")).publish(entry("A", status="Accepted"))
    visited = await hub.operator("NL-VIS")
    charger = await visited.public_charger()
    await comes_to(charger, "A", "Accepted")
    await hub.stop()
    await charger.charge("A")
    expelled = hub.sections["member"].pop(0)
    await hub.remove("NL-ONE")
    await hub.start()
    await shows(visited, refused=1)
    [message] = await visited.items("/hub/messages?refused=true")
    assert (message["partner"], message["error"]) == ("NL-ONE", "homeOperatorId: no other member of this hub")
    await visited.api("POST", f"/sessions/{(await visited.session(charger))['id']}/waive", {})
    await shows(visited, refused=1, waiting=0)
    assert [cdr["delivery"] for cdr in await visited.items("/cdrs")] == ["withheld", "refused"]

    await hub.stop()
    hub.sections["member"].append(expelled)
    await hub.start()
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        home = await hub.member("NL-ONE", "direct", endpoint=f"ws://127.0.0.1:{deaf.getsockname()[1]}")
        assert await visited.api("POST", "/hub/replay") == {"replayed": 1}
        await until(lambda: len(home.heard("cdr")) == 2, "the CDR and its credit")
    await shows(visited, refused=0, waiting=0)
    assert [cdr["delivery"] for cdr in await visited.items("/cdrs")] == ["delivered"] * 2
    cdr, credit = home.heard("cdr")
    assert credit["creditFor"] == cdr["cdrId"]
    assert (cdr["cdrId"], cdr["meterStart"], cdr["meterStop"]) == (message["cdr"], 1000, 6000)
    assert cdr["cost"] == {"exclVat": "2", "inclVat": "2.5", "currency": "EUR"}


async def test_a_correction_is_not_sent_on_top_of_a_bill_that_a_restore_has_lost(hub):
    home = await hub.member("NL-ONE", "whitelist")
    await home.publish(entry("A", status="Accepted"))
    visited = await hub.operator("NL-VIS")
    charger = await visited.public_charger()
    await comes_to(charger, "A", "Accepted")
    transaction = await charger.start("A", at=stamp(-3600))
    session = session_from(await visited.app.db.one(sessions.select()))
    earlier = await hub.member("NL-VIS")
    await earlier.say("cdr", paper_cdr("NL-VIS", "A", cdrId=await next_cdr_id(visited.app.db, session)))
    await charger.stop(transaction, 3000)
    await shows(visited, refused=1, waiting=0)
    await visited.api("POST", f"/sessions/{session.id}/correct", {"energy_wh": 7000})
    await shows(visited, refused=2, waiting=0)
    assert all("a restore has lost" in each["error"] for each in await visited.items("/hub/messages?refused=true"))
    assert len(home.heard("cdr")) == 1


async def test_either_node_serves_visitors_and_drivers_and_the_other_may_go(hub, postgres_url):
    shared = {"database_url": postgres_url, "cluster": {"nats_url": require_server(NATS)}}
    one = await hub.operator("NL-ONE", **shared)
    shutil.copytree(one.folder / "data", hub.folder / "second/data")
    two = await hub.operator("NL-ONE", name="second", **shared)
    other, mac = await hub.operator("NL-TWO", "whitelist"), Vehicle()
    theirs, there = await other.card(), await other.public_charger()
    await other.api("POST", "/vehicles", {"mac": mac, "account": "depot"})
    for node in (one, two):
        await comes_to(there, await node.card(), "Accepted")
        for token in (theirs, mac):
            await comes_to(await node.charger(), token, "Accepted")

    del two.sections["hub"]
    await two.restart()
    await comes_to(there, lost := await two.card(), "Accepted")
    await two.api("PATCH", f"/tokens/{lost}", {"status": "blocked"})
    await comes_to(there, lost, "Blocked")

    await two.__aexit__()
    ours, here = await one.card(), await one.public_charger()
    await comes_to(there, ours, "Accepted")
    await there.charge(ours, wh=2000)
    await here.charge(theirs, wh=6000)
    for operator, net in ((one, "2.00"), (other, "-2.00")):
        await until(lambda operator=operator: operator.items("/hub/cdrs"), "the CDR")
        assert [balance["net"] for balance in await operator.items("/hub/balances")] == [net]


async def test_over_tls_the_hub_must_be_trusted_and_nothing_falls_back_to_plain_text(tmp_path):
    tls = self_signed(tmp_path)
    async with Hub(tmp_path, ocpp=tls) as hub:
        visited = await hub.operator("NL-VIS", wait=False)

        async def distrusted():
            return "certificate is not trusted" in (await visited.api("GET", "/hub"))["error"]

        await until(distrusted, "the certificate to be refused")
        await visited.configure(hub={"ca": tls["tls_cert"]}).restart()
        await shows(visited, connected=True)
        for wrong, cause in (({"mode": "direct"}, "http.public_url: it is plain"), ({"ca": tls["tls_key"]}, "hub.ca")):
            with pytest.raises(UserError, match=cause):
                await hub.operator("NL-ONE", hub=wrong)
