"""The server's end of a WebSocket, as a thin shell around the I/O-free core of `websockets`.

The library's own shell keeps a task, queues and a parser for each connection, which is half of what an idle charger
would cost. Here a parser exists only while it has work: the handshake, a control frame, a fragmented message, or
anything wrong. A message in one sound frame, as nearly all are, is only unmasked, and inflated if need be.
"""

import asyncio
import contextlib
from collections.abc import Awaitable, Callable, Mapping
from time import monotonic
from typing import Protocol, cast

from websockets.exceptions import InvalidMessage
from websockets.frames import DATA_OPCODES, CloseCode, Frame, apply_mask  # type: ignore[attr-defined]
from websockets.http11 import MAX_LINE_LENGTH, Request
from websockets.protocol import State
from websockets.server import ServerProtocol
from websockets.typing import Subprotocol

from chassis.ocppj import deflate, opening
from chassis.ocppj.opening import TLS_RECORD, Failure, Opening
from chassis.ocppj.peer import CLOSE_SECONDS, Peer
from chassis.ocppj.transport import Wait

_FINAL_TEXT, _COMPRESSED_TEXT, _MASKED = 0x81, 0xC1, 0x80


class Listener(Protocol):
    loop: asyncio.AbstractEventLoop
    max_size: int
    sockets: set["Socket"]

    def spawn(self, work: Wait, /) -> None: ...

    async def welcome(self, socket: "Socket", request: Request, /) -> None: ...

    def failed(self, attempt: Opening, failure: Failure, /) -> None: ...


class Socket(asyncio.Protocol):
    """After the request it takes in nothing until `refuse`, or until `accept` and then `start` or `close`."""

    __slots__ = (
        "_farewell",
        "_fragments",
        "_full",
        "_held",
        "_listener",
        "_opening",
        "_parser",
        "_peer",
        "_timer",
        "_unread",
        "_window",
        "_woken",
        "heard_at",
        "lost",
        "open",
        "paused",
        "transport",
    )

    transport: asyncio.Transport

    def __init__(self, listener: Listener) -> None:
        self._listener = listener
        self.open = self.paused = self.lost = self._held = self._full = False
        self.heard_at = monotonic()
        """When anything at all last came, a pong included."""
        self._parser: ServerProtocol | None = ServerProtocol(max_size=listener.max_size)
        self._opening: Opening | None = None
        self._window = 0
        """The bits of our compression window, if compression is agreed."""
        self._unread: bytearray | None = None
        self._fragments: bytearray | None = None
        self._peer: Peer | None = None
        self._farewell: Callable[[], Awaitable[None]] | None = None
        self._timer: asyncio.TimerHandle | None = None
        self._woken: asyncio.Event | None = None

    @property
    def too_big(self) -> bool:
        """Whether it was closed for a message beyond the limit."""
        sent = self._parser and self._parser.close_sent
        return bool(sent and sent.code == CloseCode.MESSAGE_TOO_BIG)

    @property
    def said_goodbye(self) -> bool:
        return bool(self._parser and self._parser.close_rcvd)

    def refuse(self, status: int, text: str, headers: Mapping[str, str] | None = None) -> None:
        if parser := self._handshake():
            response = parser.reject(status, text)
            response.headers.update(headers or {})
            parser.send_response(response)
            self._opening = None
            self._flush(parser)

    def accept(self, request: Request, subprotocol: str | None = None, *, compress: bool = False) -> None:
        """Answer the request, and agree to compression if it is offered. It is then `open`, unless that was unsound."""
        if not (parser := self._handshake()):
            return
        # The library would refuse a list of offers that it cannot read.
        parser.process_subprotocol = lambda headers: cast(Subprotocol | None, subprotocol)  # type: ignore[method-assign]
        response = parser.accept(request)
        if compress and (agreed := deflate.negotiate(request.headers.get_all("Sec-WebSocket-Extensions"))):
            response.headers["Sec-WebSocket-Extensions"], self._window = agreed
        parser.send_response(response)
        self._opening = None
        self._flush(parser)
        if parser.state is State.OPEN:
            self.open = True
            self._dismiss(parser)
            self._expire(None)

    def start(self, peer: Peer, farewell: Callable[[], Awaitable[None]]) -> None:
        """Hand messages to the peer. `farewell` runs once the connection is lost and its handlers have finished."""
        self._peer, self._farewell = peer, farewell
        if self.lost:
            self._listener.spawn(self._end())
        else:
            self._release()

    def send(self, data: bytes, /) -> bool:
        if not self.open or self.transport.is_closing():
            return False
        kind = _FINAL_TEXT
        if self._window and (packed := deflate.compress(data, self._window)):
            kind, data = _COMPRESSED_TEXT, packed
        size = len(data)
        if size < 126:
            self.transport.write(b"%c%c%b" % (kind, size, data))
        elif size < 2**16:
            self.transport.write(b"%c\x7e%b%b" % (kind, size.to_bytes(2), data))
        else:
            self.transport.write(b"%c\x7f%b%b" % (kind, size.to_bytes(8), data))
        return True

    def ping(self) -> None:
        if self.open:
            (parser := self._library()).send_ping(b"")
            self._flush(parser)

    async def drain(self) -> None:
        while self.paused and not self.lost:
            await self._change()

    async def close(self, code: int, reason: str, /) -> None:
        """Return once the connection is gone, which is forced if the other side does not play along."""
        if self.open:
            (parser := self._library()).send_close(code, reason)
            self._flush(parser)
        else:
            self.refuse(503, "The server is stopping.\n")
        await self.wait_lost()

    async def wait_lost(self) -> None:
        while not self.lost:
            await self._change()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)
        self._listener.sockets.add(self)
        self._opening = Opening((transport.get_extra_info("peername") or [""])[0])
        self._timer = self._listener.loop.call_later(opening.HANDSHAKE_SECONDS, self._time_out)

    def connection_lost(self, error: Exception | None) -> None:
        # One that says nothing and goes is a load balancer's check.
        if self._opening and (self._opening.path is not None or self._unread):
            self._fail(Failure.HANDSHAKE_INCOMPLETE)
        self.open, self.lost, self._unread, self._fragments = False, True, None, None
        self._listener.sockets.discard(self)
        self._expire(None)
        self._wake()
        if self._peer:
            self._listener.spawn(self._end())

    def pause_writing(self) -> None:
        self.paused = True

    def resume_writing(self) -> None:
        self.paused = False
        self._wake()

    def data_received(self, data: bytes) -> None:
        # The loop first reads all its sockets. The messages then run back to back, on warm caches: a tenth less CPU.
        if self._opening:
            self._digest(data)
        else:
            self._listener.loop.call_soon(self._digest, data)

    def _digest(self, data: bytes) -> None:
        if self.lost:
            return
        self.heard_at = monotonic()
        if self._unread is None:
            if (taken := self._take(data)) < len(data):
                self._unread = bytearray(data[taken:])
        else:
            self._unread += data
            self._take_unread()
        if self._held:
            self._regulate()

    def _take_unread(self) -> None:
        if unread := self._unread:
            del unread[: self._take(unread)]
            if not unread:
                self._unread = None

    def _take(self, data: bytes | bytearray) -> int:
        """Act on the whole frames, or the lines of the request, at the head of `data`. Return their length."""
        at, size = 0, len(data)
        while at < size:
            parser = self._parser
            if parser and parser.eof_sent:
                return size
            if self._held:
                break
            if parser and parser.state is State.CONNECTING:
                end = data.find(b"\n", at) + 1 or size
                if not self._take_line(parser, bytes(data[at:end])):
                    break
            elif size - at < 2:
                break
            else:
                length, key = data[at + 1] & 0x7F, at + 2
                if length > 125:
                    key += 2 if length == 126 else 8
                    length = int.from_bytes(data[at + 2 : key])
                sound = data[at + 1] & _MASKED and length <= self._listener.max_size
                # The library needs no more than the header of an unsound frame to end the connection.
                end = key + 4 + length if sound else key
                if end > size:
                    break
                if sound and data[at] == _FINAL_TEXT and not parser:
                    self._deliver(apply_mask(data[key + 4 : end], data[key : key + 4]))
                elif (
                    sound
                    and data[at] == _COMPRESSED_TEXT
                    and self._window
                    and not parser
                    and (text := self._inflate(data[key + 4 : end], data[key : key + 4]))
                ):
                    self._deliver(text)
                else:
                    self._parse(data[at:end])
            at = end
        return at

    def _inflate(self, data: bytes | bytearray, mask: bytes | bytearray) -> bytes | None:
        return deflate.inflate(apply_mask(data, mask), self._listener.max_size)

    def _take_line(self, parser: ServerProtocol, line: bytes) -> bool:
        """Return False if more of it has to come first."""
        if not self._opening:
            return True
        if self._opening.path is None and line[0] == TLS_RECORD:
            self._fail(Failure.TLS_UNEXPECTED)
            self.refuse(400, "This port does not speak TLS.\n")
        elif not line.endswith(b"\n") and len(line) <= MAX_LINE_LENGTH:
            return False
        else:
            parser.receive_data(self._opening.mend(line))
            if isinstance(parser.handshake_exc, InvalidMessage):
                self._fail(Failure.REQUEST_MALFORMED)
                if not self.transport.is_closing():
                    self.transport.write(parser.reject(400, "This is no HTTP request for a WebSocket.\n").serialize())
            elif parser.handshake_exc:
                self._fail(Failure.REQUEST_TOO_LARGE)
            self._follow(parser)
        return True

    def _time_out(self) -> None:
        self._fail(Failure.HANDSHAKE_INCOMPLETE)
        self.transport.abort()

    def _fail(self, failure: Failure) -> None:
        attempt, self._opening = self._opening, None
        if attempt:
            self._listener.failed(attempt, failure)

    def _parse(self, data: bytes | bytearray) -> None:
        (parser := self._library()).receive_data(data)
        self._follow(parser)

    def _follow(self, parser: ServerProtocol) -> None:
        self._flush(parser)
        for event in parser.events_received():
            if isinstance(event, Request):
                self._held = True
                self._listener.spawn(self._listener.welcome(self, event))
            elif isinstance(event, Frame):
                self._deliver(self._assemble(event) if event.opcode in DATA_OPCODES else None)

    def _assemble(self, frame: Frame) -> bytes | None:
        message = self._fragments or bytearray()
        message += frame.data
        self._fragments = None if frame.fin else message
        return bytes(message) if frame.fin else None

    def _deliver(self, message: bytes | None) -> None:
        if self.open and self._peer and (wait := self._peer.receive(message)):
            self._held = True
            self._listener.spawn(self._release_after(wait))

    def _handshake(self) -> ServerProtocol | None:
        """Return the parser, if the request can still be answered."""
        parser = self._parser
        return parser if parser and parser.state is State.CONNECTING and not (parser.eof_sent or self.lost) else None

    def _library(self) -> ServerProtocol:
        if self._parser is None:
            self._parser = ServerProtocol(state=State.OPEN, max_size=self._listener.max_size)
            if self._window:
                self._parser.extensions = [deflate.extension()]
        return self._parser

    def _flush(self, parser: ServerProtocol) -> None:
        """Write what the parser has to say, and follow its state."""
        for data in parser.data_to_send():
            if self.transport.is_closing():
                break
            if data:
                self.transport.write(data)
            elif self.transport.can_write_eof():
                # Closing with input unread would reset the connection, and lose our last words.
                with contextlib.suppress(OSError):
                    self.transport.write_eof()
            else:
                self.transport.close()
        if parser.eof_sent or parser.close_sent:
            if self.open or parser.state is State.CONNECTING:
                self._expire(CLOSE_SECONDS)
            self.open = False
            if self._held:
                self._listener.loop.call_soon(self._release)
        elif self.open and parser.current_size is None:
            self._dismiss(parser)

    def _dismiss(self, parser: ServerProtocol) -> None:
        """Free it at once, with what it last read: a request holds a password, and a message may hold a MAC."""
        parser.parser.close()
        self._parser = None

    def _regulate(self) -> None:
        """Until something is waiting, reading goes on, so that a lost connection is noticed."""
        full = self._held and self._unread is not None
        if full != self._full and not self.transport.is_closing():
            self._full = full
            (self.transport.pause_reading if full else self.transport.resume_reading)()

    def _release(self) -> None:
        self._held = False
        self._take_unread()
        self._regulate()

    async def _release_after(self, wait: Wait) -> None:
        await wait
        self._release()

    async def _end(self) -> None:
        peer, farewell, self._peer, self._farewell = self._peer, self._farewell, None, None
        if peer and farewell:
            try:
                await peer.finish()
            finally:
                peer.abandon()
                await farewell()

    def _expire(self, seconds: float | None) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = None if seconds is None else self._listener.loop.call_later(seconds, self.transport.abort)

    async def _change(self) -> None:
        self._woken = self._woken or asyncio.Event()
        await self._woken.wait()

    def _wake(self) -> None:
        woken, self._woken = self._woken, None
        if woken:
            woken.set()
