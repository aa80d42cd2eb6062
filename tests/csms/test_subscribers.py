"""What a subscriber to an event can and cannot do to the end of a transaction."""

import asyncio
import itertools

import pytest

from csms.core.events import CdrIssued, SessionChanged
from tests.support.charger import BOTH, CallFailedError, stamp
from tests.support.servers import until


async def charging(csms, version):
    charger = await csms.public_charger(version)
    return charger, await charger.start(await csms.card(), at=stamp(-600))


async def outcome(csms, charger):
    session = await csms.session(charger)
    return session["energy_wh"], session["billing"], len(await csms.items(f"/cdrs?session={session['id']}"))


@pytest.mark.parametrize("version", BOTH)
async def test_after_subscribers_that_fail_or_hang_cost_neither_the_stop_nor_the_other_subscribers(csms, version):
    charger, transaction = await charging(csms, version)
    failed, heard = [], []

    def fail(event):
        failed.append(type(event))
        raise RuntimeError("a bug in a feature")

    async def fail_later(event):
        fail(event)

    async def hang(event):
        await asyncio.Event().wait()

    for kind in (SessionChanged, CdrIssued):
        for subscriber in (fail, fail_later, hang, heard.append):
            csms.app.events.after(kind, subscriber)
    await charger.stop(transaction, 5000)
    await until(lambda: len(failed) == 4, "each subscriber to fail")
    assert [type(event) for event in heard] == [SessionChanged, CdrIssued]
    await csms.restart()
    assert await outcome(csms, charger) == (4000, "billed", 1)


@pytest.mark.parametrize("version", BOTH)
async def test_a_during_subscriber_that_fails_undoes_the_stop_and_the_charger_sends_it_again(csms, version):
    charger, transaction = await charging(csms, version)
    ended_at, heard, broken = stamp(), [], True

    async def fail_while_broken(tx, event):
        if broken:
            raise RuntimeError("a bug in a feature")

    csms.app.events.during(CdrIssued, fail_while_broken)
    csms.app.events.after(CdrIssued, heard.append)
    transaction.numbers = itertools.repeat(1)
    with pytest.raises(CallFailedError, match="InternalError"):
        await charger.stop(transaction, 5000, ended_at)
    assert (await outcome(csms, charger), heard) == ((0, "open", 0), [])
    broken = False
    await charger.stop(transaction, 5000, ended_at)
    assert (await outcome(csms, charger), len(heard)) == ((4000, "billed", 1), 1)
