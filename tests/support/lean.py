"""Makes cheaper the tests that start and stop Central Systems in order to see them roam."""

import contextlib

import pytest

from chassis.outbox import lane
from chassis.service import Backoff
from csms import app
from csms.features.hub import connection


async def _nothing():
    pass


@contextlib.contextmanager
def roaming_only():
    """Leave out the features that take no part in a card's or a CDR's way. They are over half of a start."""
    with pytest.MonkeyPatch.context() as patch:
        for feature in (
            app.security,
            app.smart_charging,
            app.payments,
            app.configuration,
            app.firmware,
            app.imports,
            app.users,
        ):
            patch.setattr(feature, "install", _nothing)
        patch.setattr(app.console, "mount", _nothing)
        yield


@contextlib.contextmanager
def quick_retries():
    """Have the outbox and the connection to a hub try again soon."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(lane, "_MESSAGE_BACKOFF", Backoff(first=0.02, limit=1))
        for module in (lane, connection):
            patch.setattr(module, "Backoff", lambda **_: Backoff(first=0.02, limit=0.25))
        yield
