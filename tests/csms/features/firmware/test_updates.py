"""Each station's latest firmware update."""

import asyncio
from datetime import timedelta

import pytest
import time_machine

from chassis.clock import now
from tests.support.charger import BOTH, V16, V201, CallFailedError, stamp
from tests.support.commands import command, impatiently, refusal
from tests.support.console import signed_in
from tests.support.servers import until

pytestmark = pytest.mark.asyncio(loop_scope="module")


@pytest.fixture
def csms(shared_csms):
    return shared_csms


async def install(csms, charger, name="a.bin", **more):
    await command(csms, charger, "update-firmware", url=f"https://example.org/{name}?key=x", **more)
    return charger.got("UpdateFirmware")[-1].get("requestId")


async def report(charger, status, number=None):
    await charger.call("FirmwareStatusNotification", {"status": status} | ({"requestId": number} if number else {}))


async def latest(csms, charger):
    [update] = await csms.items(f"/firmware-updates?station={charger.id}")
    return update["name"], update["state"], update["failing"]


@pytest.mark.parametrize("version", BOTH)
async def test_a_failed_update_needs_attention_until_a_later_one_succeeds(csms, version):
    charger = await csms.charger(version)
    async with signed_in(csms, "read_only") as user:
        for name in ("a.bin", "b.bin"):
            await report(charger, "DownloadFailed", await install(csms, charger, name))
            await report(charger, "Idle")
            assert await latest(csms, charger) == (name, "failed", True)
        assert (await csms.api("GET", "/overview"))["failed_updates"] == 1
        said = f"{charger.id} Firmware update failed"
        assert f"{said}: b.bin. It could not download the file." in (await user.page("/")).text

        number = await install(csms, charger, "c.bin")
        await report(charger, "Downloading", number)
        assert f"{said}; now trying c.bin." in (await user.page("/")).text
        await report(charger, "Installed", number)
        assert said not in (await user.page("/")).text
        assert (await csms.api("GET", "/overview"))["failed_updates"] == 0
        progress = (await user.page(f"/firmware?station={charger.id}")).text
        assert "It has installed the file." in progress and "could not" not in progress

    await report(charger, "Installed", await install(csms, charger, "d.bin"))
    assert await latest(csms, charger) == ("d.bin", "installed", False)
    await report(charger, "Downloading")
    assert await latest(csms, charger) == (None, "downloading", False)


async def test_a_refused_or_ignored_request_is_a_failure_that_can_be_dismissed(csms):
    def unsupported(_):
        raise CallFailedError("NotSupported")

    unwilling, unable = await csms.charger(V201), await csms.charger(V16)
    deaf = await impatiently(csms, csms.offline_charger(V16))
    unwilling.answers["UpdateFirmware"] = {"status": "Rejected"}
    unable.answers["UpdateFirmware"] = unsupported
    deaf.answers["UpdateFirmware"] = lambda _: asyncio.Event().wait()
    await install(csms, unwilling)
    await refusal(csms, deaf, "update-firmware", url="https://example.org/a.bin")
    raw = {"location": "https://example.org/a.bin", "retrieveDate": stamp()}
    await csms.request("POST", f"/stations/{unable.id}/ocpp/UpdateFirmware", raw)
    failed = {each["station"]: each["reason"] for each in await csms.items("/firmware-updates?failing=true")}
    assert [failed[each.id] for each in (unwilling, unable, deaf)] == [
        "It refused the update.",
        "It does not support this kind of update.",
        "It did not answer the request.",
    ]
    for charger in (unwilling, unable, deaf):
        await csms.api("DELETE", f"/stations/{charger.id}/firmware-update")
        assert await csms.items(f"/firmware-updates?station={charger.id}") == []
    await deaf.close()


async def test_the_result_of_an_earlier_update_is_not_taken_for_that_of_the_latest(csms):
    charger = await csms.charger(V201)
    first, second = await install(csms, charger), await install(csms, charger, "b.bin")
    await report(charger, "Installed", first)
    assert await latest(csms, charger) == ("b.bin", "waiting", False)
    charger.answers["UpdateFirmware"] = {"status": "Rejected"}
    await install(csms, charger, "b.bin")
    await report(charger, "Installed", second)
    assert await latest(csms, charger) == ("b.bin", "installed", False)


async def test_files_of_one_name_are_different_updates(csms):
    charger = await csms.charger(V201)
    hosted = [await csms.api("POST", "/firmware?name=a.bin", content=content) for content in (b"1", b"2")]
    async with signed_in(csms) as user:
        page = (await user.client.get("/firmware")).text
    for file in hosted:
        assert f"SHA-256 {file['sha256'][:8]}) on {{_id}}?" in page
    elsewhere = [{"url": f"https://example.org/{version}/a.bin"} for version in (1, 2)]
    for both in ([{"file": each["id"]} for each in hosted], elsewhere):
        for file in both:
            await command(csms, charger, "update-firmware", **file)
        await report(charger, "Installed", charger.got("UpdateFirmware")[-2]["requestId"])
        assert await latest(csms, charger) == ("a.bin", "waiting", False)


async def test_an_update_with_no_news_fails_unless_the_station_boots_with_another_version(csms):
    charger, planned = await csms.charger(V16), await csms.charger(V16)

    async def boot(version):
        names = {"chargePointVendor": "V", "chargePointModel": "M", "firmwareVersion": version}
        await charger.call("BootNotification", names)

    await boot("1")
    await install(csms, charger)
    await install(csms, planned, retrieve_at=stamp(86400))
    with time_machine.travel(now() + timedelta(hours=2)):
        assert await latest(csms, charger) == ("a.bin", "silent", True)
        assert await latest(csms, planned) == ("a.bin", "waiting", False)
    await boot("2")

    async def updated():
        return await latest(csms, charger) == ("a.bin", "new_version", False)

    await until(updated)
