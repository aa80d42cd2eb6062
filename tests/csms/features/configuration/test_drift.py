"""Why a setting differs from its template, and checking that now."""

import asyncio

import pytest

from tests.support.charger import V16, V201, CallFailedError
from tests.support.commands import command, impatiently
from tests.support.console import signed_in
from tests.support.csms import unique
from tests.support.servers import until

pytestmark = pytest.mark.asyncio(loop_scope="module")


@pytest.fixture
def csms(shared_csms):
    return shared_csms


async def want(csms, id, **values):
    await csms.api("PUT", f"/templates/station/{id}", {"values": values})


async def states(csms, id):
    return {each["name"]: each["state"] for each in await csms.items(f"/drift?station={id}")}


async def checks(csms, id):
    return await csms.api("GET", f"/drift/checks?station={id}")


async def checked(csms, id, after=None):
    async def latest():
        return (at := (await checks(csms, id))["latest_check"]) != after and at

    return await until(latest)


async def test_each_way_in_which_a_station_does_not_take_a_setting_is_told_apart(csms):
    def change(request):
        if request["key"] in ("InternalError", "NotImplemented"):
            raise CallFailedError(request["key"])
        return {"status": request["key"]}

    charger = await csms.charger(V16)
    charger.answers["ChangeConfiguration"] = change
    expected = {"Rejected": "refused", "InternalError": "refused", "RebootRequired": "reboot_required"}
    expected |= dict.fromkeys(("NotSupported", "NotImplemented", "Long" * 20), "unsupported")
    await want(csms, charger.id, Accepted=1, **dict.fromkeys(expected, 1))
    await checked(csms, charger.id)
    assert await states(csms, charger.id) == expected
    await command(csms, charger, "set-settings", values={"Accepted": "2"})
    assert (await states(csms, charger.id))["Accepted"] == "changed"

    async with signed_in(csms, "read_only") as user:
        for path in (f"/drift?station={charger.id}", f"/stations/{charger.id}/settings"):
            text = (await user.page(path)).text
            assert "Refused It refused with an error." in text and "Last checked Today" in text
            assert "Check now" not in text

    await charger.close()
    await want(csms, charger.id, Rejected=2)

    async def waits():
        return await states(csms, charger.id) == {"Rejected": "offline"}

    await until(waits)


async def test_a_16_name_is_not_supported_on_2x(csms):
    charger = await csms.charger(V201)
    await want(csms, charger.id, VendorKey=1)
    await checked(csms, charger.id)
    assert await states(csms, charger.id) == {"VendorKey": "unsupported"}


async def test_a_check_finds_and_mends_what_was_changed_at_the_station(csms):
    charger, held = await csms.charger(V16), {"key": "A", "value": "1", "readonly": False}
    charger.answers["GetConfiguration"] = lambda _: {"configurationKey": [held]}
    path = f"/stations/{charger.id}/settings/check"
    assert (await csms.request("POST", path)).status_code == 409
    await want(csms, charger.id, A=1)
    first = await checked(csms, charger.id)

    held["value"] = "2"
    assert (await csms.api("POST", path))["drift"] == []
    assert charger.got("ChangeConfiguration") == [{"key": "A", "value": "1"}]

    charger.answers["ChangeConfiguration"] = {"status": "Rejected"}
    second = await checked(csms, charger.id, after=first)
    await csms.api("POST", "/drift/checks")
    await checked(csms, charger.id, after=second)
    assert await states(csms, charger.id) == {"A": "refused"}


async def test_a_station_that_is_silent_or_offline_does_not_count_as_checked(csms):
    silent, offline = await impatiently(csms, csms.offline_charger(V16)), await csms.station()
    silent.answers = dict.fromkeys(("GetConfiguration", "ChangeConfiguration"), lambda _: asyncio.Event().wait())
    for id, status in ((silent.id, 504), (offline, 409)):
        await want(csms, id, A=1)
        assert (await csms.request("POST", f"/stations/{id}/settings/check")).status_code == status
    assert (await states(csms, silent.id), (await checks(csms, silent.id))["unanswered"]) == ({"A": "no_answer"}, 1)
    assert (await states(csms, offline), (await checks(csms, offline))["never_checked"]) == ({"A": "offline"}, 1)
    await silent.close()


async def test_a_template_counts_the_stations_that_it_covers(csms):
    group = unique("G")
    assert (await csms.api("PUT", f"/templates/group/{group}", {"values": {"A": 1}}))["stations"] == 0
    assert (await csms.request("POST", f"/drift/checks?group={group}")).status_code == 409
    await csms.station(group=group)
    assert (await csms.api("GET", f"/templates/group/{group}"))["stations"] == 1
