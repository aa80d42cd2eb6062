import asyncio
import contextlib
import json
import socket
import time
from dataclasses import dataclass

import pytest
from structlog.testing import capture_logs
from websockets.asyncio.client import ClientConnection, connect
from websockets.exceptions import ConnectionClosed

from chassis.ocppj import (
    CallError,
    CallTimeoutError,
    DisconnectedError,
    Fault,
    HungUpError,
    InvalidPayloadError,
    Peer,
    Pipeline,
    QueueFullError,
    RemoteError,
    Version,
    schemas,
    serve,
)
from chassis.ocppj.peer import Limits


@dataclass
class Link:
    """A peer on a server, and the bare socket at the other end."""

    peer: Peer
    running: asyncio.Future
    socket: ClientConnection

    async def send(self, *frame):
        await self.socket.send(json.dumps(frame))

    async def receive(self):
        return json.loads(await self.socket.recv())

    async def exchange(self, *frame):
        await self.send(*frame)
        return await self.receive()


async def echo(action, payload):
    return payload


async def until(condition):
    while not condition():
        await asyncio.sleep(0.005)


@pytest.fixture
async def link():
    async with contextlib.AsyncExitStack() as stack:

        async def open_link(handler=echo, version=Version.V16, trace=None, **limits):
            accepted, running = asyncio.Future(), asyncio.Future()

            async def farewell():
                running.set_result(None)

            async def welcome(theirs, request):
                theirs.accept(request)
                peer = Peer(theirs, version, handler, call_timeout=60, trace=trace, limits=Limits(**limits))
                theirs.start(peer, farewell)
                accepted.set_result(peer)

            listener = socket.create_server(("127.0.0.1", 0))
            await stack.enter_async_context(serve(listener, welcome, max_size=2**20))
            ours = await connect(f"ws://127.0.0.1:{listener.getsockname()[1]}", proxy=None)
            stack.callback(ours.transport.abort)
            return Link(await accepted, running, ours)

        yield open_link


async def test_bad_and_binary_frames_leave_the_connection_usable_and_all_are_traced(link):
    traced = []
    link = await link(trace=lambda outbound, text: traced.append((outbound, text)))
    for text in ("", '[3,"unasked",{}]', '[2,"a"]'):
        await link.socket.send(text)
    assert (await link.receive())[:3] == [4, "a", "FormationViolation"]
    await link.socket.send(b'[2,"b","A",{}]')
    assert await link.socket.recv() == '[3,"b",{}]'
    assert [outbound for outbound, _ in traced] == [False, False, False, True, False, True]
    assert traced[-2:] == [(False, '[2,"b","A",{}]'), (True, '[3,"b",{}]')]


async def test_a_handlers_errors_become_call_errors(link):
    async def handler(action, payload):
        if action == "Refused":
            raise CallError(Fault.FORMAT, "why")
        return {"a": object()} if action == "Unwritable" else payload["hush"]

    link = await link(handler, Version.V201)
    assert await link.exchange(2, "a", "Refused", {}) == [4, "a", "FormatViolation", "why", {}]
    with capture_logs() as logs:
        for action in ("Bug", "Unwritable"):
            assert await link.exchange(2, "b", action, {}) == [4, "b", "InternalError", "Try again later", {}]
    assert [entry["action"] for entry in logs] == ["Bug", "Unwritable"]


async def test_a_slow_handler_holds_up_nothing_and_outlives_the_socket(link):
    release, done = asyncio.Event(), []

    async def handler(action, payload):
        if action == "Slow":
            await release.wait()
        done.append(action)
        return {}

    link = await link(handler)
    await link.send(2, "same", "Slow", {})
    assert await link.exchange(2, "same", "Quick", {}) == [3, "same", {}]
    calls = [asyncio.create_task(link.peer.call("A", {})) for _ in range(3)]
    await link.receive()
    link.socket.transport.abort()
    errors = await asyncio.gather(*calls, return_exceptions=True)
    assert [type(error) for error in errors] == [HungUpError, DisconnectedError, DisconnectedError]
    assert not link.running.done()
    release.set()
    await link.running
    assert done == ["Quick", "Slow"]


async def test_calls_go_out_one_at_a_time_in_order_from_a_bounded_queue(link):
    link = await link(queued=2)
    calls = [asyncio.create_task(link.peer.call(action, {})) for action in "ABCD"]
    with pytest.raises(QueueFullError):
        await calls.pop()
    for action, call in zip("ABC", calls, strict=True):
        _, id, sent, _ = await link.receive()
        assert await link.exchange(2, "crossing", "X", {}) == [3, "crossing", {}]
        await link.send(3, id, {"for": sent})
        assert await call == {"for": action}


async def test_a_timeout_starts_when_the_call_is_sent_and_a_late_result_is_dropped(link):
    link = await link()
    first = asyncio.create_task(link.peer.call("A", {}))
    second = asyncio.create_task(link.peer.call("B", {}, timeout=0.01))
    third = asyncio.create_task(link.peer.call("C", {}))
    id = (await link.receive())[1]
    await asyncio.sleep(0.05)
    assert not second.done()
    await link.send(3, id, {})
    with pytest.raises(CallTimeoutError):
        await second
    await link.send(3, (await link.receive())[1], "late")
    await link.send(3, (await link.receive())[1], "right")
    assert (await first, await third) == ({}, "right")


@pytest.mark.parametrize(
    ("answer", "code"), [('[4,"%s","NotSupported","no",{}]', "NotSupported"), ('[3,"%s",{"a":[', "FormationViolation")]
)
async def test_an_error_or_an_unreadable_answer_fails_the_call_at_once(link, answer, code):
    link = await link()
    call = asyncio.create_task(link.peer.call("A", {}))
    await link.socket.send(answer % (await link.receive())[1])
    with pytest.raises(RemoteError, match=code):
        await call


async def test_pipelined_peers_have_many_calls_open_in_both_directions(link):
    barrier = asyncio.Barrier(200)

    async def handler(action, payload):
        await barrier.wait()
        return payload

    link = await link(handler, window=100, in_flight=100)
    client = Pipeline(link.socket, handler, call_timeout=60)
    running = asyncio.create_task(client.run())
    results = await asyncio.gather(*(peer.call("A", {"n": n}) for peer in (client, link.peer) for n in range(100)))
    assert results == [{"n": n} for n in range(100)] * 2
    await client.close("é" * 200)
    await running


async def test_the_frame_types_of_21(link):
    seen = []

    async def handler(action, payload):
        seen.append(action)
        raise CallError(Fault.NOT_SUPPORTED)

    link = await link(handler, Version.V21)
    await link.send(6, "a", "NotifyPeriodicEventStream", {})
    await link.send(5, "b", "FormatViolation", "", {})
    assert (await link.exchange(2, "c", "A", {}))[:2] == [4, "c"]
    assert seen == ["NotifyPeriodicEventStream", "A"]

    async def check(answer):
        schemas.response(Version.V21, "ClearCache").check(answer)

    call = asyncio.create_task(link.peer.call("ClearCache", {}, check=check))
    id = (await link.receive())[1]
    assert await link.exchange(3, id, {}) == [5, id, "OccurrenceConstraintViolation", "status is required", {}]
    with pytest.raises(InvalidPayloadError):
        await call


async def test_a_follow_up_runs_after_the_reply(link):
    async def handler(action, payload):
        link.peer.after_reply(lambda: 1 / 0)
        link.peer.after_reply(lambda: link.peer.close("rejected"))
        return {}

    link = await link(handler)
    with capture_logs():
        assert await link.exchange(2, "a", "A", {}) == [3, "a", {}]
        await link.running
    await link.socket.wait_closed()
    assert link.socket.close_reason == "rejected"


async def test_a_flood_waits_for_room_and_is_handled_in_order(link):
    release, started = asyncio.Event(), []

    async def handler(action, payload):
        started.append(payload)
        await release.wait()
        return {}

    flooder, neighbour = await link(handler, in_flight=3), await link()
    for n in range(50):
        await flooder.send(2, str(n), "A", n)
    await until(lambda: len(started) >= 3)
    assert await neighbour.exchange(2, "a", "A", {}) == [3, "a", {}]
    assert started == [0, 1, 2]
    release.set()
    assert [(await flooder.receive())[1] for _ in range(50)] == [str(n) for n in range(50)]


@pytest.mark.parametrize("frames", [[[2, "a", "A", {}]] * 30, [[2, "a"]] * 30, [[2, "a", "A", "x" * 30 * 1024]] * 1])
async def test_frames_beyond_the_burst_are_slowed_to_the_rate(link, frames):
    link = await link(rate=200, burst=10)
    began = time.monotonic()
    for frame in frames:
        await link.exchange(*frame)
    assert time.monotonic() - began >= 0.08


async def test_a_peer_that_stops_reading_is_dropped(link):
    handled = 0

    async def handler(action, payload):
        nonlocal handled
        handled += 1
        return {"data": "x" * 500_000}

    link = await link(handler, in_flight=2, send_timeout=0.05)
    link.socket.transport.pause_reading()
    with contextlib.suppress(ConnectionClosed), capture_logs():
        for _ in range(200):
            await link.send(2, "a", "A", {})
        await link.running
    assert handled < 200


async def test_an_idle_peer_has_no_task_of_its_own(link):
    link = await link()
    idle = asyncio.all_tasks()
    await link.exchange(2, "a", "A", {})
    assert asyncio.all_tasks() == idle


async def test_calls_that_come_back_to_back_leave_turns_of_the_loop_to_others(link):
    loop, order = asyncio.get_running_loop(), []

    def trace(outbound, text):
        if not outbound:
            order.append("frame")
            loop.call_soon(order.append, "other")

    link = await link(lambda action, payload: asyncio.Future(), trace=trace)
    for id in range(20):
        await link.send(2, str(id), "A", {})
    await until(lambda: len(order) == 40)
    link.peer.abandon()
    assert "frame frame frame" not in " ".join(order)
