"""The outside servers and programs that some tests need, and waiting for things to happen."""

import asyncio
import inspect
import os
import socket
import time
from urllib.parse import urlsplit

import pytest

POSTGRES = os.environ.get("TEST_POSTGRES", "postgresql://postgres@127.0.0.1:5432")
NATS = os.environ.get("TEST_NATS", "nats://127.0.0.1:4222")
MQTT = os.environ.get("TEST_MQTT", "mqtt://127.0.0.1:1883")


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
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


async def until(condition, what="the condition", seconds=20):
    """Wait until `condition()`, plain or async, is truthy, and return its value."""
    deadline = time.monotonic() + seconds
    while True:
        value = condition()
        if inspect.isawaitable(value):
            value = await value
        if value:
            return value
        assert time.monotonic() < deadline, f"waited {seconds} s for {what}"
        await asyncio.sleep(0.02)
