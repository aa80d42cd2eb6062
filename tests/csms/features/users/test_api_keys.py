"""API keys with roles."""

from datetime import timedelta

import pytest
import time_machine

from chassis.clock import now
from tests.support.csms import unique

pytestmark = pytest.mark.asyncio(loop_scope="module")


@pytest.fixture
def csms(shared_csms):
    return shared_csms


async def new_key(csms, role):
    made = await csms.api("POST", "/keys", {"name": unique(role), "role": role})
    return made["name"], made["key"]


@pytest.mark.parametrize(("role", "allowed"), [("read_only", 1), ("support", 2), ("admin", 5)])
async def test_a_key_does_what_its_role_allows(csms, role, allowed):
    name, key = await new_key(csms, role)
    tries = [
        ("GET", "/sessions.csv", None),
        ("PUT", "/tokens/04AA", {}),
        ("PUT", "/stations/S1", {}),
        ("POST", "/keys", {"name": f"by-{name}"}),
        ("GET", "/audit", None),
    ]
    statuses = [(await csms.request(*each, key=key)).status_code for each in tries]
    assert all(status < 300 for status in statuses[:allowed]) and set(statuses[allowed:]) <= {403}
    assert key.encode() not in csms.written()
    assert next(each for each in await csms.items("/keys") if each["name"] == name)["last_used_at"]


async def test_a_revoked_key_is_refused(csms):
    name, key = await new_key(csms, "admin")
    assert (await csms.request("POST", "/keys", {"name": name})).status_code == 409
    await csms.api("DELETE", f"/keys/{name}")
    assert (await csms.request("GET", "/tokens", key=key)).status_code == 401


async def test_a_key_is_refused_once_it_has_expired(csms):
    expiry = now() + timedelta(hours=1)
    key = (await csms.api("POST", "/keys", {"name": unique("brief"), "expires_at": expiry.isoformat()}))["key"]
    assert (await csms.request("GET", "/tokens", key=key)).status_code == 200
    with time_machine.travel(expiry):
        assert (await csms.request("GET", "/tokens", key=key)).status_code == 401
