"""A start whose settings lack what an earlier one had loses nothing."""

import asyncio
from datetime import timedelta

import time_machine

from chassis.clock import now
from chassis.remembered import retention_days
from csms.cli.doctor.checks import examine
from csms.settings import Settings
from csms.settings.retention import RetentionSettings
from csms.store.tables import remembered_settings
from tests.csms.features.webhooks.test_webhooks import SECRET, receiver
from tests.support.charger import Vehicle
from tests.support.csms import Csms
from tests.support.scripted_emsp import ScriptedEmsp, roaming
from tests.support.servers import until


async def test_a_partner_is_suspended_and_gets_everything_when_its_entry_is_back(tmp_path, database_url):
    home, car = ScriptedEmsp(), Vehicle()
    async with roaming(tmp_path, database_url, home) as csms:
        card, _ = await home.push_card("ALWAYS"), await home.push_vehicle(car)
        charger = await csms.public_charger()
        running = await charger.start(card)
        await csms.configure(emsp=[]).restart()
        calls = len(home.seen)

        charger = await csms.charger(id=charger.id)
        await charger.stop(running, 5000)
        assert [await charger.authorize(token) for token in (card, car)] == ["Invalid", "Invalid"]
        assert any("DE-AAA is suspended" in each["reason"] for each in await csms.items("/decisions"))
        assert "suspended" in (await home.request("GET", "cdrs"))["status_message"]
        assert (await csms.api("GET", "/partners/DE-AAA"))["status"] == "suspended"
        findings = await asyncio.to_thread(list, examine(Settings.model_validate(csms.sections)))
        [warning] = [each.detail for each in findings if each.check == "partner DE-AAA"]
        assert "It is suspended" in warning and "Undelivered CDRs: 1, for 2.00 EUR." in warning
        location = await csms.location()
        await csms.station(location)
        assert len(home.seen) == calls

        await csms.configure(emsp=[home.settings]).restart()
        assert (await home.cdr_of(card))["total_energy"] == 4
        await home.pushed("PUT", f"locations/NL/CPO/{location}")
        charger = await csms.charger(id=charger.id)
        assert [await charger.authorize(token) for token in (card, car)] == ["Accepted", "Accepted"]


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


async def test_a_webhook_gets_what_happened_while_it_was_missing_until_it_is_discarded(tmp_path, database_url):
    async with receiver(answers := {"status": 503}) as (url, events):
        entry = {"url": url, "secret": SECRET, "events": ["session.ended"]}
        async with Csms(tmp_path, database_url, webhook=[entry]) as csms:

            async def charge():
                await (await csms.public_charger()).charge(await csms.card())
                [hook] = await csms.items("/webhooks")
                return hook

            await charge()
            await csms.configure(webhook=[]).restart()
            hook = await charge()
            assert (hook["suspended"], hook["backlog"]["waiting"]) == (True, 2)
            answers["status"] = 200
            await csms.configure(webhook=[entry]).restart()

            async def delivered():
                return not await csms.items(f"/webhooks/{hook['id']}/messages")

            await until(delivered)
            assert len({event["id"] for event in events}) == 2

            await csms.configure(webhook=[]).restart()
            await charge()
            with time_machine.travel(now() + timedelta(days=8)):
                assert (await charge())["backlog"]["waiting"] == 1
            assert await csms.api("POST", f"/webhooks/{hook['id']}/discard") == {"count": 1}
            await (await csms.public_charger()).charge(await csms.card())
            assert await csms.items("/webhooks") == []


async def test_retention_is_shortened_only_by_saying_so(tmp_path, database_url):
    async with Csms(tmp_path, database_url, retention={"audit_days": 0, "traces_days": 90, "history_days": 5}) as csms:

        async def periods(**stated):
            days = await retention_days(csms.app.db, remembered_settings, RetentionSettings(**stated))
            return days["audit_days"], days["traces_days"], days["history_days"]

        assert await periods() == (0, 90, 180)
        assert await periods(audit_days=10, traces_days=30) == (10, 30, 180)
        assert await periods() == (730, 30, 180)
