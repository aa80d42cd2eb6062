"""The server as a whole: its keys, its clock, and what it survives."""

import asyncio
import contextlib
import json
import re
import resource
import sqlite3
import stat
from datetime import timedelta

import pytest
import time_machine

from chassis.clock import now
from chassis.errors import UserError
from csms.store.vehicles import Vehicles
from tests.support.charger import BOTH, CallFailedError, Vehicle, stamp
from tests.support.csms import API_KEY, Csms
from tests.support.jobs import job_has_run
from tests.support.processes import Process
from tests.support.servers import until


async def test_key_files_are_private_and_one_that_is_missing_or_changed_stops_the_start(tmp_path, database_url):
    csms = Csms(tmp_path, database_url)
    async with csms:
        path = csms.app.settings.storage.key_path("oprf")
    assert {stat.S_IMODE(each.stat().st_mode) for each in path.parent.iterdir()} == {0o600}
    key = path.read_bytes()
    path.unlink()
    with pytest.raises(UserError, match="is missing"):
        await csms.__aenter__()
    path.write_bytes(key[::-1])
    with pytest.raises(UserError, match="is not the one"):
        await csms.__aenter__()


async def test_a_busy_port_and_a_busy_database_are_named(tmp_path):
    async with Csms(tmp_path) as first:
        with pytest.raises(UserError, match=r"already in use.*ocpp\.listen"):
            await Csms(tmp_path / "other", ocpp=first.sections["ocpp"]).__aenter__()
        with pytest.raises(UserError, match="another server is using"):
            await Csms(tmp_path).__aenter__()


async def test_time_closes_a_silent_session_and_bills_only_a_sound_one_at_the_deadline(tmp_path, database_url):
    async with Csms(tmp_path, database_url, ledger={"close_after_hours": 0.0003, "review_hours": 0.0001}) as csms:
        paid, refused, unread = [await csms.public_charger() for _ in range(3)]
        for charger, card in ((refused, await csms.card(status="blocked")), (paid, await csms.card())):
            await charger.meter(await charger.start(card, at=stamp(-900)), 3000, stamp(-600))
        await unread.start(await csms.card(), at=stamp(-900))
        await until(lambda: csms.items(f"/sessions?billing=review&station={unread.id}"), "the last to be closed")
        await until(lambda: csms.items("/sessions?billing=billed"), "the bill")
        await job_has_run(csms, "settle overdue reviews")
        waiting = await csms.items("/sessions?billing=review")
        assert [(each["station"], each["review_due_at"]) for each in waiting] == [(unread.id, None), (refused.id, None)]
        assert (await csms.api("GET", "/overview"))["review_since"] == min(each["review_since"] for each in waiting)
        metrics = (await csms.client.get("/metrics", headers={"Authorization": f"Bearer {API_KEY}"})).text
        assert 0 < float(re.search(r"^csms_review_oldest_seconds (.+)", metrics, re.M)[1]) < 60
        session = await csms.session(paid)
        assert (session["closing"], session["flags"], session["cost"]["incl_vat"]) == (
            "silence",
            ["stop_missing"],
            "1.00",
        )
        assert len(await csms.items("/cdrs")) == 1


async def test_a_vehicle_that_was_only_seen_is_forgotten(csms):
    charger, enrolled = await csms.charger(), Vehicle()
    await csms.api("POST", "/vehicles", {"mac": enrolled})
    await charger.start(Vehicle())
    [seen] = await csms.items("/vehicles?status=seen")
    with time_machine.travel(now() + timedelta(days=31)):
        await Vehicles(csms.app.db, csms.app.events, key=None).forget_seen()
    assert [each["status"] for each in await csms.items("/vehicles")] == ["granted"]
    assert seen["id"] not in json.dumps([await csms.items(path) for path in ("/sessions", "/decisions")])


async def test_a_locked_database_makes_the_charger_retry_and_the_server_recovers(tmp_path):
    async with Csms(tmp_path) as csms:
        charger = await csms.charger()
        transaction, at = await charger.start(await csms.card()), stamp()
        with contextlib.closing(
            sqlite3.connect(tmp_path / "data/csms.db", timeout=20, check_same_thread=False)
        ) as intruder:
            await asyncio.to_thread(intruder.execute, "BEGIN IMMEDIATE")
            with pytest.raises(CallFailedError, match="InternalError"):
                await charger.meter(transaction, 1500, at)
        await charger.meter(transaction, 1500, at)
        assert (await csms.session(charger))["energy_wh"] == 500


async def test_a_full_disk_makes_the_charger_retry_and_the_server_recovers(tmp_path):
    async with Process(tmp_path) as csms:
        charger = await csms.charger()
        transaction = await charger.start(await csms.card())
        resource.prlimit(csms.process.pid, resource.RLIMIT_FSIZE, (1, resource.RLIM_INFINITY))
        with pytest.raises(CallFailedError, match="InternalError"):
            await charger.stop(transaction, 1500)
        resource.prlimit(csms.process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY, resource.RLIM_INFINITY))
        await charger.stop(transaction, 1500)
        assert [(each["status"], each["energy_wh"]) for each in await csms.sessions(charger)] == [("completed", 500)]


async def test_a_kill_under_load_loses_and_doubles_nothing_and_no_mac_is_written(tmp_path, database_url):
    async with Process(tmp_path, database_url, log={"level": "debug"}) as csms:
        chargers, cars, done = [await csms.public_charger(BOTH[number % 2]) for number in range(8)], [], []

        async def drive(charger):
            cars.append(car := Vehicle())
            await csms.api("POST", "/vehicles", {"mac": car})
            await charger.socket.send(f'[2,"cut","Authorize",{{"idTag":"VID:{car}')
            charger.retransmit()
            for number in range(6):
                begin, at = 10_000 * number, 600 * (number - 6)
                transaction = await charger.start(car, wh=begin, at=stamp(at))
                await charger.meter(transaction, begin + 400, stamp(at + 100))
                await charger.stop(transaction, begin + 1000 + number, stamp(at + 200), car)
                done.append(number)

        fleet = asyncio.gather(*map(drive, chargers))
        await until(lambda: len(done) >= 12, "the first sessions")
        await csms.kill()
        await csms.start()
        await fleet
        for charger in chargers:
            assert [each["energy_wh"] for each in await csms.sessions(charger)] == [1005, 1004, 1003, 1002, 1001, 1000]
        assert len(await csms.items("/cdrs")) == 48
        await csms.stop()
        assert csms.process.returncode == 0 and not any(car.found_in(csms.written()) for car in cars)
