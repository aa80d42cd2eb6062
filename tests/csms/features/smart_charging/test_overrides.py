"""An override changes only as its user meant."""

import pytest
from playwright.async_api import expect

from tests.support.browser import PHONE, look
from tests.support.charger import V16, stamp
from tests.support.console import signed_in
from tests.support.desk import button, fault, told
from tests.support.load_sharing import charger_at, limits_stored

pytestmark = pytest.mark.asyncio(loop_scope="module")


async def test_adding_never_replaces_and_a_change_needs_the_version_it_names(desk):
    csms, terms = desk.csms, {"max_amps": 10, "ends_at": stamp(3600)}
    route = f"/locations/{await csms.location(max_amps=32)}/overrides"
    first = await csms.api("POST", route, terms | {"name": "Köln"})
    assert (first["id"], first["name"], first["running"]) == ("koln", "Köln", True)
    refused = await csms.request("POST", route, terms | {"name": "KÖLN", "max_amps": 30})
    assert (refused.status_code, refused.json()["errors"][0]["field"]) == (409, "name")
    assert (await csms.request("PUT", f"{route}/koln", terms, headers={"If-None-Match": "*"})).status_code == 412
    assert (await csms.api("POST", route, terms | {"name": "Koln"}))["id"] == "koln-2"
    assert await csms.api("GET", f"{route}/koln") == first

    seen = {"If-Match": first["etag"]}
    assert (await csms.api("PUT", f"{route}/koln", terms | {"max_amps": 8}, headers=seen))["name"] == "Köln"
    for method, body in (("PUT", terms), ("DELETE", None)):
        assert (await csms.request(method, f"{route}/koln", body, headers=seen)).status_code == 412
    effect = await csms.api("POST", f"{route}/preview?replaces=koln")
    assert (effect["limit_amps"], effect["new_limit_amps"]) == (8, 10)
    assert [each["max_amps"] for each in await csms.items(route)] == [10, 8]


async def test_what_lifts_a_limit_or_stops_charging_is_confirmed_with_its_effect(desk):
    csms, page = desk.csms, desk.page
    site = await csms.location(max_amps=32, time_zone="America/New_York")
    charger = await charger_at(csms, V16, site)
    await charger.start(await csms.card())
    await page.goto(f"/locations/{site}")
    dialog = page.get_by_role("dialog")

    async def add(name, amps):
        await button(page, "Lower the limit").click()
        for label, value in (("Name", name), ("Amperes", amps), ("Until", "2099-01-10T20:00")):
            await dialog.get_by_label(label).fill(value)
        await button(dialog, "Add override").click()

    await add("Nacht €", "10")
    await told(page, "Nacht € is added")
    [night] = await csms.items(f"/locations/{site}/overrides")
    assert (night["ends_at"], page.questions) == ("2099-01-11T01:00:00Z", [])
    await add("nacht €", "30")
    await expect(fault(dialog.get_by_label("Name"))).to_contain_text("Another override has this name")
    await look(page, "override-name-in-use")
    await page.keyboard.press("Escape")
    await limits_stored(csms, charger, 10)

    page.declines, row = True, page.locator("#override-nacht-eur")
    async with page.expect_event("dialog"):
        await add("Works", "5")
    await page.keyboard.press("Escape")
    async with page.expect_event("dialog"):
        await button(row, "Remove").click()
    assert await csms.items(f"/locations/{site}/overrides") == [night]
    page.declines = False
    await button(row, "Change").click()
    await dialog.get_by_label("Amperes").fill("20")
    await button(dialog, "Save").click()
    await limits_stored(csms, charger, 20)
    stopping, removing, raising = page.questions
    assert "This stops all charging here for that time. Sessions that pause now: 1." in stopping
    assert "10 Jan 2099 20:00 EST" in removing
    assert "The limit rises from 10 A to 32 A at once." in removing
    assert "The limit rises from 10 A to 20 A at once." in raising
    await page.set_viewport_size(PHONE["viewport"])
    await look(page, "phone-location")


async def test_so_is_the_same_change_to_the_locations_own_limit(desk):
    path = f"/locations/{await desk.csms.location(max_amps=32)}"
    async with signed_in(desk.csms) as user:
        [form] = [each for each in (await user.page(f"{path}/setup")).hidden if "_was" in each]
        for typed, effect in (("32", ""), ("16", ""), ("63", "Raise"), ("", "Remove"), ("5,5", "Set")):
            answer = await user.post(f"{path}/limit-question", form | {"max_amps:decimal": typed})
            assert (answer.json().get("question") or "").partition(" ")[0] == effect
