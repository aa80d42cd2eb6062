"""The outside servers and programs that some tests need, and waiting for things to happen."""

import asyncio
import inspect
import os
import socket
import sys
import time
from collections import deque
from urllib.parse import urlsplit

import pytest

POSTGRES = os.environ.get("TEST_POSTGRES", "postgresql://postgres@127.0.0.1:5432")
NATS = os.environ.get("TEST_NATS", "nats://127.0.0.1:4222")
MQTT = os.environ.get("TEST_MQTT", "mqtt://127.0.0.1:1883")

_MOST_HELD = 200 if sys.platform == "linux" else 0
_holders = deque()


def missing(reason):
    """Skip the test, except in CI, where everything must run."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def require_server(url):
    """Return `url` if something listens there."""
    address = urlsplit(url)
    try:
        socket.create_connection((address.hostname, address.port), timeout=2).close()
    except OSError:
        missing(f"no {address.scheme} server at {address.hostname}:{address.port}")
    return url


def free_port():
    """A port for a server that starts later, or restarts. No other process is given it meanwhile.

    The socket stays bound, which on Linux keeps the port from being handed out and still lets a server listen on it.
    """
    holder = socket.socket()
    holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    holder.bind(("127.0.0.1", 0))
    port = holder.getsockname()[1]
    _holders.append(holder)
    if len(_holders) > _MOST_HELD:
        _holders.popleft().close()
    return port


async def until(condition, what="the condition", seconds=20):
    """Wait until `condition()`, plain or async, is truthy, and return its value."""
    deadline, pause = time.monotonic() + seconds, 0.01
    while True:
        value = condition()
        if inspect.isawaitable(value):
            value = await value
        if value:
            return value
        assert time.monotonic() < deadline, f"waited {seconds} s for {what}"
        await asyncio.sleep(pause)
        pause = min(pause * 1.5, 0.1)
