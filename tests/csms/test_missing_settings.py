"""A start whose settings lack what an earlier one had loses nothing."""

from chassis.outbox import Outbox
from csms.store import tables
from tests.csms.features.webhooks.test_webhooks import SECRET, receiver
from tests.support.charger import Vehicle, stamp
from tests.support.doctor import doctors_findings
from tests.support.hub import comes_to
from tests.support.scripted_emsp import ScriptedEmsp, roaming
from tests.support.servers import until


async def test_a_partner_and_a_webhook_get_everything_when_their_entries_are_back(tmp_path, database_url):
    home, car = ScriptedEmsp(), Vehicle()
    async with (
        receiver({"status": 200}) as (url, events),
        roaming(
            tmp_path, database_url, home, webhook=[{"url": url, "secret": SECRET, "events": ["session.ended"]}]
        ) as csms,
    ):
        card, cached, _ = await home.push_card("ALWAYS"), await home.push_card("ALLOWED"), await home.push_vehicle(car)
        charger = await csms.public_charger()
        running = await charger.start(card)
        hooks = csms.sections["webhook"]
        await csms.configure(emsp=[], webhook=[]).restart()
        calls = len(home.seen)

        charger = await csms.charger(id=charger.id)
        await charger.stop(running, 5000)
        assert [await charger.authorize(token) for token in (card, car)] == ["Invalid", "Invalid"]
        assert any("DE-AAA is suspended" in each["reason"] for each in await csms.items("/decisions"))
        assert "suspended" in (await home.request("GET", "cdrs"))["status_message"]
        assert (await csms.api("GET", "/partners/DE-AAA"))["status"] == "suspended"
        [hook], findings = await csms.items("/webhooks"), await doctors_findings(csms)
        assert (hook["suspended"], hook["backlog"]["waiting"]) == (True, 1) and f"webhook {hook['id']}" in findings
        warning = findings["partner DE-AAA"]
        assert "It is suspended" in warning and "Undelivered CDRs: 1, for 2.00 EUR." in warning
        location = await csms.location()
        was_offline = await csms.public_charger(location=location)
        await was_offline.stop(await was_offline.start(cached, at=stamp(-1800)), 3000, stamp(-600))
        assert (await was_offline.start(cached)).status == "Invalid"
        assert len(home.seen) == calls

        home.tokens.append(home.token_object(cached, whitelist="ALLOWED", valid=False))
        await csms.configure(emsp=[home.settings], webhook=hooks).restart()
        await until(lambda: len(events) == 2, "the ends of both sessions")
        assert (await home.cdr_of(cached))["total_energy"] == 2
        assert (await home.cdr_of(card))["total_energy"] == 4
        await home.pushed("PUT", f"locations/NL/CPO/{location}")
        charger = await csms.charger(id=charger.id)
        assert [await charger.authorize(token) for token in (card, car)] == ["Accepted", "Accepted"]
        await comes_to(charger, cached, "Blocked")


async def test_ending_a_suspended_partner_says_what_is_owed_and_keeps_the_cdr(tmp_path, database_url):
    home = ScriptedEmsp()
    async with roaming(tmp_path, database_url, home) as csms:
        card, charger = await home.push_card("ALWAYS"), await csms.public_charger()
        await charger.start(card, evse=2)
        home.down = True
        await charger.charge(card, 4000)
        # The same tokens under another party, as after a typing mistake.
        await csms.configure(emsp=[home.settings | {"party_id": "AAB"}]).restart()

        owed = (await csms.api("DELETE", "/partners/DE-AAA"))["owed"]
        assert (owed["cdrs"], float(owed["amounts"]["EUR"]), owed["sessions"]) == (1, 2, 1)
        assert (await csms.api("GET", "/partners/DE-AAA"))["status"] == "ended"

        async def kept():
            return any(each["kind"].startswith("cdr") for each in await csms.items("/partners/DE-AAA/outbox?refused=1"))

        await until(kept, "the CDR to be set aside")


async def test_the_doctor_tells_of_cdrs_that_wait_for_a_missing_hub(csms):
    outbox = Outbox(csms.app.db, tables.outbox)
    await csms.app.db.write(lambda tx: outbox.add(tx, "hub:NL-ONE", "topic", "cdr", {"cdr": "1"}))
    assert (await doctors_findings(csms))["hub"] == "1 CDR(s) wait for [hub] to be back in the settings."
