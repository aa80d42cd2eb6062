"""What happened between a backup and its restore is neither billed again nor paid back."""

import shutil
from datetime import timedelta

import pytest
import time_machine
from sqlalchemy import text

from chassis.backup import sealed
from chassis.clock import now
from chassis.database import Database
from csms.assembly import MIGRATIONS
from csms.features.reservations.store import EXPIRY
from csms.store import tables
from roaming.emsp import tables as emsp_tables
from tests.csms.features.reservations.test_reservations import TARIFF, ended, reserve
from tests.csms.store.test_transaction_ids import command
from tests.support.charger import V201, stamp
from tests.support.commands import command as send
from tests.support.peer import envelope
from tests.support.scripted_emsp import ScriptedEmsp, roaming
from tests.support.servers import until
from tests.support.stripe import running_stripe
from tests.support.visitor import EARLIER, charging, money, paid, qr_charger


@pytest.fixture
def backups(tmp_path, empty_database_url, monkeypatch):
    """Returns the database's URL for the settings, and the two commands."""
    monkeypatch.setenv("CSMS_PASSPHRASE", "a long enough passphrase")
    monkeypatch.setattr(sealed, "SCRYPT_COST", 2)
    url = empty_database_url if empty_database_url.startswith("postgres") else None
    (tmp_path / "csms.toml").write_text(f'[storage]\nurl = "{url}"\n' if url else "")
    words = tmp_path / "backup", "--config", tmp_path / "csms.toml"

    async def restore(csms):
        await csms.__aexit__()
        shutil.rmtree(tmp_path / "data")
        if url:
            db = await Database.open(url, MIGRATIONS)
            for statement in ("DROP SCHEMA public CASCADE", "CREATE SCHEMA public"):
                await db.write(lambda tx, statement=statement: tx.execute(text(statement)))
            await db.close()
        await command("restore", *words)
        await csms.__aenter__()

    return url, lambda: command("backup", *words), restore


async def test_sessions_and_reservations_are_not_billed_again(tmp_path, backups, capsys):
    (url, back_up, restore), home = backups, ScriptedEmsp()
    async with roaming(tmp_path, url, home) as csms:
        charger, modern = await csms.public_charger(), await csms.public_charger(V201, tariff=TARIFF)
        stopped, running, card = await home.push_card(), await home.push_card(), await csms.card()
        first, second = [await charger.start(uid, evse, at=stamp(-3600)) for evse, uid in ((1, stopped), (2, running))]
        await charger.meter(first, 7000, stamp(-1800))
        held = await reserve(csms, modern, card)
        await back_up()

        async def new_ids():
            started = await send(csms, modern, "start", token=card, evse=2)
            transaction = await charger.start(card, wh=11_000)
            session = (await csms.sessions(charger))[0]["id"]
            await modern.call("SecurityEventNotification", {"type": "MemoryExhaustion", "timestamp": stamp()})
            report = (await csms.items(f"/stations/{modern.id}/reports"))[0]["id"]
            reservation = await reserve(csms, modern, card, evse=2)
            return transaction, (transaction.id, session, started["start"], started["command"], report, reservation)

        await charger.stop(first, 11_000, stamp(-60))
        bill = await home.cdr_of(stopped)
        home.on("GET", f"cdrs/{bill['id']}", lambda _: bill)
        lost, before = await new_ids()
        await restore(csms)
        said = capsys.readouterr().out
        assert "2 running and 0 ended session(s)" in said and "1 reservation(s)" in said and "payment" not in said
        for each in (charger, modern):
            await (await each.connect()).call("Heartbeat", {})

        async def doubted():
            return [each["interrupted"] for each in await csms.sessions(charger)] == [True, True]

        await until(doubted, "the sessions to keep nobody out")

        # The readings and the stop of a session that began after the backup are not taken for the earlier one's.
        await charger.meter(lost, 11_010)
        await charger.stop(lost, 11_020)
        await charger.stop(second, 5000)
        assert (await home.cdr_of(running))["total_energy"] == 4
        orphan, _, doubtful = await csms.sessions(charger)
        assert (orphan["billing"], orphan["flags"][0]) == ("review", "start_missing")
        assert (doubtful["energy_wh"], doubtful["flags"]) == (6000, ["stop_missing", "restored"])
        assert (doubtful["billing"], doubtful["review_due_at"]) == ("review", None)
        assert all(new > old for new, old in zip((await new_ids())[1], before, strict=True))

        await csms.api("POST", f"/sessions/{doubtful['id']}/approve", {})
        refused = await until(lambda: csms.items("/cdrs?delivery=refused"))
        assert [each["id"] for each in refused] == [bill["id"]]
        assert [seen.body["cdr_token"]["uid"] for seen in home.got("POST", "cdrs")] == [stopped, running]

        with time_machine.travel(now() + timedelta(seconds=601)):
            await csms.app.db.write(lambda tx: csms.app.station_jobs.add(tx, [modern.id], EXPIRY, str(held)))
            assert (await ended(csms, held)).items() >= {"reason": "restored", "cdr": None}.items()
        await csms.__aexit__()


async def test_an_emsp_keeps_what_it_knows_better_and_is_billed_once(tmp_path, backups):
    (url, back_up, restore), home = backups, ScriptedEmsp()
    hidden = set()

    def latest(method, module):
        def look_up(seen):
            sent = [each.body for each in home.got(method, module) if each.body["id"] == seen.last]
            return sent[-1] if sent and seen.last not in hidden else envelope(status=2000, http=404)

        return look_up

    def bills(uid):
        posted = [seen.body for seen in home.got("POST", "cdrs")]
        return [cdr["total_cost"]["excl_vat"] for cdr in posted if cdr["cdr_token"]["uid"] == uid]

    def shown(uid):
        pushed = [seen.body for seen in home.got("PUT", "sessions")]
        return [(each["status"], each["kwh"]) for each in pushed if each["cdr_token"]["uid"] == uid][-1]

    async def rule(uid, action, **figures):
        [session] = [each for each in await csms.sessions(charger) if each["auth"]["token"].lower() == uid]
        await csms.api("POST", f"/sessions/{session['id']}/{action}", figures)
        await home.drained()

    home.on("GET", "cdrs/", latest("POST", "cdrs"))
    home.on("GET", "sessions/", latest("PUT", "sessions"))
    async with roaming(tmp_path, url, home) as csms:
        charger, at = await csms.public_charger(), {"at": stamp(-3600)}
        uids = corrected, waived, approved, old, lost = [await home.push_card() for _ in range(5)]
        running = [await charger.start(uid, evse, **at) for evse, uid in enumerate(uids, 1)]
        await charger.stop(running[0], 6000)
        for each in running[1:]:
            await charger.meter(each, 6000, stamp(-1800))
        await home.drained()
        await back_up()
        await rule(corrected, "correct", energy_wh=10_000)
        for each in running[1:4]:
            await charger.stop(each, 11_000)
        # The first release gave its CDRs random ids.
        hidden.add((await home.cdr_of(old))["id"])
        await home.drained()
        await restore(csms)
        for uid in uids[1:]:
            await rule(uid, "close")

        await rule(corrected, "correct", energy_wh=10_000)
        await rule(waived, "waive")
        await rule(approved, "approve")
        await rule(old, "approve")
        for uid in uids[:4]:
            assert shown(uid) == ("COMPLETED", 10)
        assert [bills(uid) for uid in uids] == [[2, -2, 4], [4], [4], [4], []]
        assert shown(lost) == ("COMPLETED", 5)

        await rule(approved, "correct", energy_wh=15_000)
        await rule(lost, "approve")
        assert (bills(approved), shown(approved), bills(lost)) == ([4, -4, 6], ("COMPLETED", 15), [2])
        await csms.api("POST", f"/partners/{home.party}/outbox/replay", {})
        await home.drained()
        assert (bills(old), bills(approved)) == ([4, 2], [4, -4, 6])
        await csms.__aexit__()


async def test_visitors_money_stays_where_it_went(tmp_path, backups):
    url, back_up, restore = backups
    async with (
        running_stripe() as stripe,
        roaming(tmp_path, url, payments={"provider": "stripe", "stripe": stripe.settings}) as csms,
    ):

        async def metered(charger):
            return (await csms.session(charger))["energy_wh"] > 9000

        async with qr_charger(csms, "1.6", backdate=EARLIER) as first, qr_charger(csms, "1.6") as second:
            finished, starting = await charging(csms, stripe, first), await paid(csms, stripe, second)
            await first.charge(10)
            await until(lambda: metered(first))
            await back_up()
            await first.unplug()
            await finished.reaches("paid")
        await restore(csms.configure(payments={"start_timeout": 0.2}))

        async def payment(visitor, state):
            async def reached():
                found = await csms.api("GET", f"/payments/{visitor.id}")
                return found["state"] == state and found

            return await until(reached, state)

        # The reserves are about to lapse, so the cost so far is captured, and one with no session would be released.
        await payment(starting, "checking")
        with time_machine.travel(now() + timedelta(days=5, minutes=1)):
            assert "may have charged" in (await payment(starting, "failed"))["error"]
            session = (await payment(finished, "paid"))["session"]
        if (await csms.api("GET", f"/sessions/{session}"))["ended_at"] is None:
            await csms.api("POST", f"/sessions/{session}/close", {})
        await csms.api("POST", f"/sessions/{session}/waive", {})
        assert float((await payment(finished, "paid"))["refunded"]) == 0
        assert [money(stripe, each) for each in (finished, starting)] == [("succeeded", 500), ("requires_capture", 0)]


def test_every_id_that_is_shown_has_a_counter_to_skip():
    every = [*tables.metadata.tables.values(), *emsp_tables.metadata.tables.values()]
    numbered = [table for table in every if table.autoincrement_column is not None]
    uncounted = {table.name for table in numbered if not table.dialect_options["sqlite"]["autoincrement"]}
    assert uncounted == {"authorizations", "connector_history", "facts", "readings", "sign_in_tries", "signals"}
