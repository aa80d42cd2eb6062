"""One side of an OCPP-J connection: answers the other side's calls and makes its own."""

import asyncio
import inspect
import math
import uuid
from collections.abc import Awaitable, Callable
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial
from time import monotonic
from typing import Any, TypeVar

import structlog

from chassis import workers
from chassis.masking import mask
from chassis.ocppj import frames
from chassis.ocppj.errors import (
    CallError,
    CallTimeoutError,
    DisconnectedError,
    Fault,
    HungUpError,
    InvalidPayloadError,
    QueueFullError,
    RemoteError,
    RestartedError,
)
from chassis.ocppj.frames import Broken, Call, Error, Frame, MessageId, Payload, Result, ResultError
from chassis.ocppj.transport import Wait, WebSocket
from chassis.ocppj.turns import Priority, Turns
from chassis.ocppj.version import Version

log = structlog.get_logger()

T = TypeVar("T")
Handler = Callable[[str, Any], Awaitable[Payload]]
Routine = Callable[[str, Any], asyncio.Future[Any] | None]
Trace = Callable[[bool, str], object]

CLOSE_SECONDS = 2
# A large frame counts as several against the rate, which so bounds bytes too.
_BYTES_PER_FRAME = 1024
# A station's frames get a tenth of the event loop's time, after a first 10 ms.
_REST_PER_SECOND, _FORGIVEN_REST = 10, 0.1
# What takes longer was a pause of the whole process, which is no fault of the station's.
_LONGEST_WORK = 0.03
# After this, a closed connection's heavy frame leaves the queue. It was not answered, so the sender repeats it.
_GRACE_SECONDS = 2
_MAX_REASON_BYTES = 123
_ROUTINE = -1

_handling: ContextVar[int] = ContextVar("handling", default=0)


@dataclass(frozen=True, slots=True)
class Limits:
    """The other side is held back, by not reading from it, while `in_flight` of its calls are being handled, and
    when it sends more than `rate` frames a second after a first `burst`. It is dropped when it has not read what we
    sent for `send_timeout` seconds. Of our own calls, `window` are open at once and `queued` wait for their turn.

    `one_station` is also held back when its frames take more than their share of time, and its calls wait for a heavy
    one before them, which they would otherwise overtake.
    """

    in_flight: int = 32
    rate: float = 500
    burst: float = 5000
    send_timeout: float = 30
    window: int = 1
    queued: int = 100
    one_station: bool = True


_ONE_STATION = Limits()


class Peer:
    """Does the framing on a connection, whose messages are handed to `receive`. Checking payloads is left to its user.

    `routine` is offered each call that comes alone, before the handler. If it returns a future, the call is answered
    with an empty result once that is done. This saves a task, and lets go of the payload at once.
    """

    __slots__ = (
        "_after",
        "_allowance",
        "_answers",
        "_call_timeout",
        "_calls",
        "_closed",
        "_counted_at",
        "_floor",
        "_handler",
        "_heavy",
        "_job",
        "_limits",
        "_rest_until",
        "_room",
        "_routine",
        "_tasks",
        "_trace",
        "_turns",
        "_wanted_until",
        "_websocket",
        "version",
    )

    def __init__(
        self,
        websocket: WebSocket,
        version: Version,
        handler: Handler,
        *,
        call_timeout: float,
        trace: Trace | None = None,
        routine: Routine | None = None,
        limits: Limits = _ONE_STATION,
    ) -> None:
        self.version = version
        self._websocket, self._handler, self._trace, self._routine = websocket, handler, trace, routine
        self._call_timeout, self._limits = call_timeout, limits
        self._allowance, self._counted_at = limits.burst, monotonic()
        self._rest_until = 0.0
        self._heavy: Call | None = None
        self._job: workers.Job | None = None
        self._wanted_until = math.inf
        self._closed = False
        # By the identity of the call: a station may reuse a message id while its first call is still being handled.
        self._tasks: dict[int, asyncio.Future[Any]] = {}
        self._after: dict[int, list[Callable[[], object]]] = {}
        self._room: asyncio.Future[None] | None = None
        self._calls = self._floor = 0
        self._turns: Turns | None = None
        self._answers: dict[MessageId, asyncio.Future[Result | Error | None]] = {}

    def receive(self, data: bytes | None) -> Wait | None:
        """Act on one message. None stands for a ping or a fragment, which only counts against the rate."""
        if self._closed:
            return None
        now, limits = monotonic(), self._limits
        earned = self._allowance + (now - self._counted_at) * limits.rate
        self._allowance, self._counted_at = (earned if earned < limits.burst else limits.burst) - 1, now
        if data is None:
            return self._hold_back() if self._allowance < 0 or self._websocket.paused else None
        self._allowance -= len(data) // _BYTES_PER_FRAME
        if self._trace:
            self._record(self._trace, False, data)

        job = workers.Job(len(data), self._is_wanted) if workers.is_heavy(data) else None
        if job and not frames.is_quick_to_parse(data):
            return self._parse_in_worker(data, job)
        frame = frames.parse(data, self.version)
        self._count_work(now)
        return self._take(frame, job)

    async def compute(self, function: Callable[[Any], T], value: Any) -> T:
        """From a handler: return `function(value)`, for work that grows with a part of its request.

        That of a heavy call may go to a worker process. Any other's is done at once, so calls keep their order.
        """
        if self._heavy and _handling.get() == id(self._heavy):
            return await workers.run_if_heavy(function, value, self._job)
        began = monotonic()
        try:
            return function(value)
        finally:
            self._count_work(began)

    def _take(self, frame: Frame | None, job: workers.Job | None) -> Wait | None:
        if type(frame) is Call:
            limits = self._limits
            if job or self._heavy or len(self._tasks) >= limits.in_flight or self._allowance < 0:
                return self._admit_later(frame, job)
            alone = not self._tasks
            if not (alone and self._routine and self._serve_routine(self._routine, frame)):
                self._tasks[id(frame)] = asyncio.create_task(self._serve(frame))
            # Calls that come back to back are read one in each turn of the loop.
            hasty = not alone or self._rest_until > self._counted_at
            return self._hold_back() if hasty and limits.one_station else None
        if isinstance(frame, Result | Error):
            answer = self._answers.get(frame.id)
            if answer and not answer.done():
                answer.set_result(frame)
                return None
        elif isinstance(frame, Broken):
            self._write(frames.error(self.version, frame.id, frame.fault, frame.description))
        elif isinstance(frame, ResultError):
            log.info("the other side could not use a result", code=frame.code, description=frame.description)
        return self._hold_back()

    async def finish(self) -> None:
        """The connection has closed: fail our calls, and wait for the handlers in flight."""
        self._hang_up()
        if self._tasks:
            await asyncio.wait(self._tasks.values())

    def abandon(self) -> None:
        """Like `finish`, but the handlers are cancelled."""
        self._hang_up()
        for task in self._tasks.values():
            task.cancel()

    async def call(
        self,
        action: str,
        payload: Payload,
        *,
        timeout: float | None = None,
        priority: Priority = Priority.COMMAND,
        check: Callable[[Any], Awaitable[Any]] | None = None,
    ) -> Any:
        """Send a CALL when its turn comes, and return the result. The timeout starts when it is sent.

        Raises RemoteError, CallTimeoutError or DisconnectedError. With `check`, what that makes of the result is
        returned; if it raises InvalidPayloadError, a 2.1 peer is told by a CALLRESULTERROR.
        """
        id = str(uuid.uuid4())
        data = frames.call(id, action, payload)
        turns = self._turns = self._turns or Turns(self._limits.window, self._floor)
        if (ahead := turns.ahead_of(priority)) >= self._limits.window + self._limits.queued:
            raise QueueFullError(f"{action} was not sent: {ahead} earlier calls are still unanswered")
        self._calls += 1
        turn = turns.join(priority)
        try:
            await turn
            answer = await self._exchange(id, action, data, self._call_timeout if timeout is None else timeout)
        finally:
            turns.leave(turn, priority)
            self._calls -= 1
            if not self._calls:
                self._turns = None
        if isinstance(answer, Error):
            raise RemoteError(answer.code, answer.description)
        try:
            return await check(answer.payload) if check else answer.payload
        except InvalidPayloadError as error:
            if self.version is Version.V21:
                self._write(frames.error(self.version, id, error.fault, error.description, frames.CALLRESULTERROR))
            raise

    def hold_below(self, floor: int) -> None:
        """Keep the calls whose priority is below `floor` waiting, until it is lowered."""
        self._floor = 0 if self._closed else floor
        if self._turns:
            self._turns.hold_below(self._floor)

    def restarted(self, seconds: float) -> None:
        """The calls that are open now raise RestartedError, unless they are answered within `seconds`."""
        for id in self._answers:
            asyncio.get_running_loop().call_later(seconds, self._lose, id)

    def after_reply(self, action: Callable[[], object]) -> None:
        """From a handler: run `action`, and await what it returns if need be, once the reply has been sent.

        It is skipped if the connection closes first.
        """
        key = _handling.get()
        if key not in self._tasks:
            raise RuntimeError("after_reply() is for a handler of this peer that is still running")
        self._after.setdefault(key, []).append(action)

    async def close(self, reason: str = "", code: int = 1000) -> None:
        """Close the connection, by force if the other side does not play along. Handlers in flight go on."""
        self._hang_up()
        try:
            async with asyncio.timeout(CLOSE_SECONDS):
                await self._websocket.close(code, reason.encode()[:_MAX_REASON_BYTES].decode(errors="ignore"))
        except TimeoutError:
            self._websocket.transport.abort()

    def _count_work(self, began: float) -> None:
        if self._limits.one_station:
            rest = min(monotonic() - began, _LONGEST_WORK) * _REST_PER_SECOND
            self._rest_until = max(self._rest_until, began - _FORGIVEN_REST) + rest

    def _is_wanted(self) -> bool:
        return monotonic() < self._wanted_until

    async def _parse_in_worker(self, data: bytes, job: workers.Job) -> None:
        try:
            frame = await job.run(partial(frames.parse, version=self.version), data)
        except Exception as error:
            log.warning("a large OCPP frame was not handled", why=str(error))
            self._websocket.transport.abort()
            return
        if wait := self._take(frame, job):
            await wait

    async def _admit_later(self, call: Call, job: workers.Job | None) -> None:
        await self._hold_back()
        while (self._heavy or len(self._tasks) >= self._limits.in_flight) and not self._closed:
            self._room = asyncio.get_running_loop().create_future()
            await self._room
        if not self._closed:
            if job and self._limits.one_station:
                self._heavy, self._job = call, job
            self._tasks[id(call)] = asyncio.create_task(self._serve(call))

    async def _hold_back(self) -> None:
        if self._allowance < 0 and not self._websocket.open:
            # What is left of a flood can no longer be answered, so the sender will repeat what matters.
            self._hang_up()
            return
        # Even a wait of 0 matters: reading buffered frames never yields to the other connections.
        await asyncio.sleep(max(-self._allowance / self._limits.rate, self._rest_until - monotonic(), 0))
        if self._websocket.paused:
            await self._drain()

    def _serve_routine(self, routine: Routine, call: Call) -> bool:
        if call.id is None or self._websocket.paused:
            return False
        try:
            stored = routine(call.action, call.payload)
        except Exception:  # the handler will meet the same, and knows what to answer
            return False
        if stored:
            self._tasks[_ROUTINE] = stored
            stored.add_done_callback(partial(self._answer_routine, call.id))
        return stored is not None

    def _answer_routine(self, id: MessageId, stored: asyncio.Future[Any]) -> None:
        del self._tasks[_ROUTINE]
        if stored.cancelled() or stored.exception():
            self._write(frames.error(self.version, id, Fault.INTERNAL, "It could not be stored; send it again"))
        else:
            self._write(frames.result(id, {}))
        if self._room:
            self._wake_reader()

    async def _serve(self, call: Call) -> None:
        key = id(call)
        _handling.set(key)
        try:
            try:
                payload = await self._handler(call.action, call.payload)
                reply = call.id is not None and frames.result(call.id, payload)
            except CallError as error:
                reply = call.id is not None and frames.error(self.version, call.id, error.fault, error.description)
            except Exception as error:
                if isinstance(error, workers.WorkerError):
                    log.warning("a large OCPP frame was not handled", why=str(error))
                else:
                    log.exception("an OCPP handler failed", action=mask(call.action))
                reply = call.id is not None and frames.error(self.version, call.id, Fault.INTERNAL, "Try again later")
            if call is self._heavy:
                self._heavy = self._job = None
                self._wake_reader()
            if reply and not self._write(reply):
                return
            if self._websocket.paused:
                await self._drain()
            if self._after:
                await self._follow_up(self._after.get(key, []))
        finally:
            del self._tasks[key]
            self._after.pop(key, None)
            if self._room:
                self._wake_reader()

    async def _follow_up(self, actions: list[Callable[[], object]]) -> None:
        for action in actions:
            try:
                if inspect.isawaitable(outcome := action()):
                    await outcome
            except Exception:
                log.exception("the follow-up to an OCPP reply failed")

    async def _exchange(self, id: str, action: str, data: bytes, timeout: float) -> Result | Error:
        self._answers[id] = waiting = asyncio.get_running_loop().create_future()
        answer: Result | Error | None = None
        try:
            if sent := self._write(data):
                async with asyncio.timeout(timeout):
                    if self._websocket.paused:
                        await self._drain()
                    answer = await waiting
        except RestartedError:
            raise
        except TimeoutError:
            raise CallTimeoutError(f"No answer to {action} within {timeout:g} s") from None
        finally:
            del self._answers[id]
        if answer is None:
            raise (HungUpError if sent else DisconnectedError)(f"The connection closed before {action} was answered")
        return answer

    def _lose(self, id: MessageId) -> None:
        if (answer := self._answers.get(id)) and not answer.done():
            answer.set_exception(RestartedError("The station booted, and left the request unanswered"))

    def _write(self, data: bytes) -> bool:
        websocket, limits = self._websocket, self._limits
        if self._closed or not websocket.send(data):
            return False
        if self._trace:
            self._record(self._trace, True, data)
        if (
            websocket.paused
            and websocket.transport.get_write_buffer_size() > (limits.in_flight + limits.window) * 2**20
        ):
            self._drop()
        return True

    async def _drain(self) -> None:
        try:
            async with asyncio.timeout(self._limits.send_timeout):
                await self._websocket.drain()
        except TimeoutError:
            self._drop()

    def _drop(self) -> None:
        if not self._closed:
            log.warning("dropped a connection that stopped reading")
        self._hang_up()
        self._websocket.transport.abort()

    def _record(self, trace: Trace, outbound: bool, data: bytes) -> None:
        try:
            trace(outbound, data.decode(errors="replace"))
        except Exception:
            log.exception("tracing an OCPP frame failed")

    def _hang_up(self) -> None:
        """Fail the open calls. Each then hands its turn to a queued one, which fails likewise."""
        self._closed = True
        self._wanted_until = min(self._wanted_until, monotonic() + _GRACE_SECONDS)
        self.hold_below(0)
        for answer in self._answers.values():
            if not answer.done():
                answer.set_result(None)
        self._wake_reader()

    def _wake_reader(self) -> None:
        room, self._room = self._room, None
        if room and not room.done():
            room.set_result(None)
