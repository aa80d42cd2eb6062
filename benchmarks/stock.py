"""The baseline: a server on the stock `ocpp` library, with its defaults, that stores nothing.

Run as `python -m benchmarks.stock PORT [CERTIFICATE KEY]`.
"""

import asyncio
import contextlib
import itertools
import resource
import ssl
import sys
from datetime import UTC, datetime

from ocpp import v16, v201
from ocpp.routing import on
from ocpp.v16 import call_result as old
from ocpp.v201 import call_result as new
from websockets.asyncio.server import serve
from websockets.exceptions import ConnectionClosed

ACCEPTED = {"status": "Accepted"}
numbers = itertools.count(1)


def _now():
    return datetime.now(UTC).isoformat()


def _answers(base, **replies):
    handlers = {action: on(action)(_handler(action, reply)) for action, reply in replies.items()}
    return type(base.__name__, (base,), handlers)


def _handler(action, reply):
    async def handle(self, **request):
        return reply()

    handle.__name__ = action
    return handle


STATIONS = {
    "ocpp1.6": _answers(
        v16.ChargePoint,
        BootNotification=lambda: old.BootNotification(_now(), 90, "Accepted"),
        Heartbeat=lambda: old.Heartbeat(_now()),
        StatusNotification=old.StatusNotification,
        Authorize=lambda: old.Authorize(ACCEPTED),
        StartTransaction=lambda: old.StartTransaction(next(numbers), ACCEPTED),
        MeterValues=old.MeterValues,
        StopTransaction=old.StopTransaction,
    ),
    "ocpp2.0.1": _answers(
        v201.ChargePoint,
        BootNotification=lambda: new.BootNotification(_now(), 90, "Accepted"),
        Heartbeat=lambda: new.Heartbeat(_now()),
        StatusNotification=new.StatusNotification,
        Authorize=lambda: new.Authorize(ACCEPTED),
        TransactionEvent=new.TransactionEvent,
    ),
}


async def _serve_station(socket):
    with contextlib.suppress(ConnectionClosed):
        await STATIONS[socket.subprotocol](socket.request.path.rpartition("/")[2], socket).start()


async def main(port, *certificate):
    tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH) if certificate else None
    if tls:
        tls.load_cert_chain(*certificate)
    async with serve(_serve_station, "127.0.0.1", int(port), subprotocols=list(STATIONS), ssl=tls, backlog=4096):
        await asyncio.Future()


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_NOFILE, 2 * resource.getrlimit(resource.RLIMIT_NOFILE)[1:])
    asyncio.run(main(*sys.argv[1:]))
