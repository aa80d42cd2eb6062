import asyncio
import os
import signal
import sys

import pytest

from chassis.workers import HUGE_BYTES, Job, WorkerError


async def in_worker(expression):
    return await Job(0).run(eval, f"(lambda os: {expression})(__import__('os'))".encode())


async def order_of(sizes):
    """The steps as they are done, for messages of two steps each that come at once."""
    steps = []

    async def work(number, job):
        for _ in range(2):
            await job.run(len, b"")
            steps.append(number)

    await asyncio.gather(*(work(number, Job(size)) for number, size in enumerate(sizes)))
    return steps


async def test_a_small_message_overtakes_large_ones_and_few_are_half_done():
    assert await order_of([HUGE_BYTES, HUGE_BYTES, HUGE_BYTES, 9000]) == [0, 3, 3, 0, 1, 1, 2, 2]


async def test_small_messages_do_not_keep_a_large_one_waiting_for_ever():
    async def flood():
        for _ in range(100):
            await Job(9000).run(len, b"")

    floods = asyncio.gather(flood(), flood(), flood())
    await asyncio.sleep(0)
    await Job(HUGE_BYTES).run(len, b"")
    assert not floods.done()
    await floods


async def test_work_that_is_cancelled_or_no_longer_wanted_leaves_the_next_its_own_result():
    begun = asyncio.create_task(Job(0).run(len, b"a"))
    await asyncio.sleep(0)
    begun.cancel()
    with pytest.raises(WorkerError, match="has gone"):
        await Job(0, wanted=lambda: False).run(len, b"ab")
    assert await Job(0).run(len, b"abc") == 3


async def test_a_worker_outlasts_the_signals_that_stop_its_server():
    assert await in_worker(f"os.kill(os.getpid(), {signal.SIGTERM:d}) or os.getpgrp()") != os.getpgrp()


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGINT])
async def test_a_worker_that_is_killed_fails_its_work_quietly_and_is_replaced(ending, tmp_path, monkeypatch, capfd):
    (tmp_path / "pickle.py").write_text("raise SystemExit('imported from the working directory')")
    monkeypatch.chdir(tmp_path)
    # A shell's background job ignores SIGINT, and so would its workers.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    monkeypatch.setattr("sys.path", [each for each in sys.path if os.path.isabs(each)])
    with pytest.raises(WorkerError, match="worker process failed"):
        await in_worker(f"os.kill(os.getpid(), {ending:d})")
    assert await Job(0).run(len, b"abc") == 3
    assert capfd.readouterr().err == ""
