"""`csms drift` and `csms firmware`."""

import pytest

from tests.csms.cli.test_commands import csms, run  # noqa: F401

pytestmark = pytest.mark.asyncio(loop_scope="module")


async def test_drift_is_checked_and_listed(csms, run):  # noqa: F811
    charger = await csms.charger()
    charger.answers["ChangeConfiguration"] = {"status": "Rejected"}
    assert "nothing to check" in (await run("drift", "check", status=1)).err
    await csms.api("PUT", f"/templates/station/{charger.id}", {"values": {"A": 1}})
    assert "It refused this value." in (await run("drift", "check", charger.id)).out
    assert (await run("drift", "list", "--json")).json[0]["state"] == "refused"
    assert (await run("drift", "status", "--json")).json["never_checked"] == 0
    assert "Checking 1 now" in (await run("drift", "check")).out


async def test_a_failed_update_is_listed_until_it_is_dismissed(csms, run):  # noqa: F811
    charger = await csms.charger()
    await charger.call("FirmwareStatusNotification", {"status": "InstallationFailed"})
    assert "It could not install the file." in (await run("firmware", "updates", "--failed")).out
    await run("firmware", "dismiss", charger.id)
    assert (await run("firmware", "updates", "--json")).json == []
