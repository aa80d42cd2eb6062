import asyncio
import contextlib
import signal
import subprocess
import sys

import pytest

from chassis.errors import UserError
from chassis.service import Backoff, Tasks, listen
from chassis.settings import Address

SERVICE = """
from chassis import service
async def main(stop):
    print("up", flush=True)
    await stop.wait()
    print("down")
service.run(main)
"""


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_stops_a_service_cleanly(number):
    with subprocess.Popen([sys.executable, "-c", SERVICE], stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout.readline() == "up\n"
        process.send_signal(number)
        assert (process.stdout.read(), process.wait()) == ("down\n", 0)


def test_a_busy_port_names_its_setting():
    with listen(Address("127.0.0.1", 0)) as first:
        port = first.getsockname()[1]
        with pytest.raises(UserError, match=rf"{port}: the port is already in use.* http\.listen"):
            listen(Address("127.0.0.1", port), "http.listen")


async def test_a_failing_task_leaves_the_others_running_until_the_close():
    async def fail():
        raise OSError

    async with Tasks() as tasks:
        endless = tasks.spawn(asyncio.Event().wait())
        await asyncio.wait([tasks.spawn(fail())])
        assert not endless.done()
    assert endless.cancelled() and len(tasks) == 0


def test_delays_double_up_to_the_limit():
    backoff = Backoff(first=1, limit=8)
    for most in [1, 2, 4] + [8] * 2000:
        assert most * 0.75 <= backoff.next() <= most
    backoff.reset()
    assert backoff.next() <= 1


async def test_a_task_that_loses_its_cancellation_is_cancelled_again(monkeypatch):
    async def deaf_once():
        with contextlib.suppress(asyncio.CancelledError):
            await asyncio.Event().wait()
        await asyncio.Event().wait()

    monkeypatch.setattr("chassis.service._CANCEL_AGAIN_SECONDS", 0.01)
    async with asyncio.timeout(20), Tasks() as tasks:
        task = tasks.spawn(deaf_once())
        await asyncio.sleep(0)
    assert task.cancelled()
