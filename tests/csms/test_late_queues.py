"""Messages that come from a charger's queue after their session's stop, or in a burst while it runs."""

import asyncio
from datetime import timedelta

import pytest

import simulators
from chassis.clock import now
from csms.commands import transaction_status
from csms.core.ledger.late_messages import AT_ONCE, QUIET
from csms.store import settlement
from csms.store.late_messages import RECONNECT
from tests.support.charger import V16, V201, Transaction
from tests.support.csms import PER_KWH, Csms
from tests.support.jobs import late_messages_settled
from tests.support.servers import until

pytestmark = pytest.mark.asyncio(loop_scope="module")
READINGS = 24
# The first hour is dear, and the car takes most of its energy then.
TWO_PRICES = {
    "currency": "EUR",
    "elements": [
        {"price_components": [{"type": "ENERGY", "price": 1, "step_size": 1}], "restrictions": {"max_duration": 3600}},
        {"price_components": [{"type": "ENERGY", "price": 0.5, "step_size": 1}]},
    ],
}


@pytest.fixture
def csms(shared_csms):
    return shared_csms


@pytest.fixture
def facts_read(monkeypatch):
    """How many facts each computation of a session has read."""
    counts, read = [], settlement.read_facts

    async def counting(*arguments):
        counts.append(len(facts := await read(*arguments)))
        return facts

    monkeypatch.setattr(settlement, "read_facts", counting)
    return counts


class Queue:
    """A session of two hours, with 12 kWh in the first and 1.2 in the second. Its messages go by their numbers."""

    def __init__(self, charger, card):
        self.charger, self.card, self.id = charger, card, "queued"
        self.began = now().replace(microsecond=0) - timedelta(hours=3)

    @classmethod
    async def at(cls, csms, version, tariff=TWO_PRICES):
        return cls(await csms.public_charger(version, tariff=tariff), await csms.card())

    async def send(self, *numbers):
        charger = self.charger
        for number in numbers:
            wh = 1000 + 1000 * min(number, 12) + 100 * max(0, number - 12)
            at = (self.began + timedelta(minutes=5 * number)).isoformat()
            transaction = Transaction(self.id, 1, numbers=iter([number]))
            if number:
                await (charger.stop if number == READINGS else charger.meter)(transaction, wh, at)
            elif charger.version == V16:
                self.id = (await charger.start(self.card, wh=wh, at=at)).id
            else:
                await charger.event(transaction, "Started", "Authorized", wh, at, self.card)


async def bills(csms, queue):
    session = await csms.session(queue.charger)
    return [cdr["cost"]["excl_vat"] for cdr in await csms.items(f"/cdrs?session={session['id']}")][::-1]


@pytest.mark.parametrize(
    ("version", "tariff", "first", "last", "wanted"),
    [
        (V16, TWO_PRICES, [0, READINGS], [], ["9.90", "-9.90", "12.60"]),
        (V16, PER_KWH, [0, READINGS], [], ["5.28"]),
        (V201, TWO_PRICES, [0, READINGS], [], ["12.60"]),
        (V201, TWO_PRICES, [READINGS], [0], ["12.60"]),
    ],
    ids=["billed", "same price", "in review for its gap", "start last"],
)
async def test_a_queue_behind_its_stop_is_read_once_and_corrects_once(
    csms, facts_read, monkeypatch, version, tariff, first, last, wanted
):
    monkeypatch.setattr(transaction_status, "HEAD_START", timedelta(hours=1))
    queue = await Queue.at(csms, version, tariff)
    await queue.send(*first, *range(1, READINGS), *last)
    await late_messages_settled(csms)
    assert [count for count in facts_read if count > len(first) + AT_ONCE] == [READINGS + 1]
    assert await bills(csms, queue) == wanted
    session = await csms.session(queue.charger)
    assert (session["billing"], session["flags"], session["settle_at"]) == ("billed", [], None)


async def test_a_station_is_not_asked_about_a_gap_that_its_queue_is_filling(csms, monkeypatch):
    monkeypatch.setattr(transaction_status, "HEAD_START", timedelta(hours=1))
    queue = await Queue.at(csms, V201)
    await queue.send(0, READINGS, *range(1, 12))
    id, jobs = (await csms.session(queue.charger))["id"], csms.app.station_jobs
    check = jobs._kinds[transaction_status.JOB].work
    assert await check(transaction_status.Job(queue.charger.id, transaction_status.JOB, str(id), 0)) > now()
    assert await bills(csms, queue) == []
    await late_messages_settled(csms)


async def test_a_ruling_takes_the_place_of_a_correction_that_is_pending(csms):
    queue = await Queue.at(csms, V16)
    await queue.send(0, READINGS, *range(1, 13))
    session = await csms.session(queue.charger)
    assert session["settle_at"] and await bills(csms, queue) == ["9.90"]
    ruled = await csms.api("POST", f"/sessions/{session['id']}/correct", {"energy_wh": 6600})
    await late_messages_settled(csms)
    assert (ruled["settle_at"], await bills(csms, queue)) == (None, ["9.90", "-9.90", "6.30"])


async def test_a_burst_that_a_running_session_cannot_take_from_memory_is_read_once(csms, facts_read):
    queue = await Queue.at(csms, V201)
    await queue.send(0)
    stranger = await csms.card()
    for number in range(1, READINGS):
        at = (queue.began + timedelta(minutes=number)).isoformat()
        transaction = Transaction(queue.id, 1, numbers=iter([number]))
        await queue.charger.event(transaction, "Updated", "MeterValueClock", 1000 + 100 * number, at, stranger)
    await late_messages_settled(csms)
    assert len([count for count in facts_read if count > 1 + AT_ONCE]) <= 2
    assert (await csms.session(queue.charger))["energy_wh"] == 2300


async def test_a_queue_that_a_restart_cuts_off_may_go_on_and_is_settled_once(tmp_path, database_url):
    async with Csms(tmp_path, database_url) as csms:
        queue = await Queue.at(csms, V16)
        await queue.send(0, READINGS, *range(1, 13))
    async with csms:
        settle_due = csms.app.late_messages.settle_due
        await settle_due(now() + QUIET)
        assert await bills(csms, queue) == ["9.90"]
        await asyncio.gather(*(settle_due(now() + QUIET + RECONNECT) for _ in range(2)))
        assert await bills(csms, queue) == ["9.90", "-9.90", "12.60"]


async def test_the_simulator_sends_its_stop_ahead_of_its_queue(csms):
    faults, station = simulators.Faults(stop_first=True), await csms.station()
    async with simulators.Charger(csms.ws, station, faults=faults) as charger:
        await charger.plug_in()
        await charger.tap(await csms.card())
        await charger.go_offline()
        wh = await charger.charge(minutes=15)
        await charger.unplug()
        await charger.go_online()
        await until(lambda: not charger.queued)
        assert (await csms.session(charger))["settle_at"]
        await late_messages_settled(csms)
        session = await csms.session(charger)
        assert (session["billing"], session["energy_wh"], session["flags"]) == ("billed", wh, [])
