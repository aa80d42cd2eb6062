"""The first release trusted every private network, unless its settings said otherwise."""

import pytest

from tests.formats.installation import _load
from tests.formats.test_ownership import site  # noqa: F401
from tests.support.remote import PROXIED, dial

PENDING_AT_A_PRIVATE_ADDRESS = """
    UPDATE stations SET admitted = false WHERE id = 'QR';
    UPDATE connections SET address = '10.0.0.7' WHERE station_id = 'QR';
"""


async def trusted(csms):
    return {each["station_id"] for each in await csms.items("/trusted-networks?from_upgrade=true&limit=1000")}


async def test_its_stations_keep_working_from_wherever_they_could(site):  # noqa: F811
    await _load(site.urls["csms"], PENDING_AT_A_PRIVATE_ADDRESS)
    async with site.csms.configure(ocpp=PROXIED) as csms:
        for address in ("10.1.2.3", "172.31.0.9", "192.168.1.5", "fd00::7", "127.0.0.2"):
            assert await (await dial(csms, address, "CP16")).boot() == "Accepted"
        assert await dial(csms, "203.0.113.9", "CP16") == 401
        assert await (await dial(csms, "192.168.1.5")).boot() == "Pending"
        assert not await trusted(csms) & {"QR", "SECURE"}

        assert (await csms.api("GET", "/stations/QR"))["pending_address"] == "10.0.0.7"
        assert (await csms.request("POST", "/stations/QR/admit")).status_code == 409
        await csms.api("POST", "/stations/QR/admit", {"trust": True})
        assert await (await dial(csms, "10.0.0.7", "QR")).boot() == "Accepted"

        # As after a restore, when the old setting was forgotten at the first start.
        await csms.configure(ocpp=PROXIED | {"trusted_networks": []}).restart()
        assert await dial(csms, "172.17.0.1", "CP16") == 401
        assert await trusted(csms) == set()


@pytest.mark.parametrize("setting", [{"trusted_networks": ["10.8.0.0/24"]}, {"min_security_profile": 1}])
async def test_settings_that_were_stricter_gain_no_trust(site, setting):  # noqa: F811
    async with site.csms.configure(ocpp=PROXIED | setting) as csms:
        assert await dial(csms, "172.17.0.1", "CP16") == 401
        assert await trusted(csms) == set()
