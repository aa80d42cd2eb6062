"""Changing several stations, and templates, in a browser."""

import pytest
from playwright.async_api import expect

from csms.console.pages import several
from tests.support.browser import look
from tests.support.console import signed_in
from tests.support.csms import PER_KWH, unique
from tests.support.desk import button, fault, told

pytestmark = pytest.mark.asyncio(loop_scope="module")


async def upload(csms, name):
    return await csms.api("POST", f"/firmware?name={name}", content=name.encode())


async def test_the_chosen_file_and_stations_outlast_filtering_clearing_and_refreshing(desk):
    csms, page = desk.csms, desk.page
    north, south, spared = [await csms.public_charger(group=group) for group in ("north", "south", "south")]
    old, chosen, _ = [await upload(csms, name) for name in ("old.bin", "chosen.bin", "new.bin")]
    file = page.get_by_label("Firmware file")

    await page.goto(f"/several-stations?task=firmware&file={old['id']}&group=north")
    await expect(file).to_have_value(old["id"])
    await file.select_option(label="chosen.bin")
    await button(page, "Tick all 1").click()
    await page.get_by_role("link", name="Clear").click()
    await page.get_by_label(south.id).check()
    await page.get_by_label("Group").fill("south")
    await button(page, "Filter").click()
    await expect(page.locator("#apart").get_by_label(north.id)).to_be_checked()
    await page.reload()
    await upload(csms, "newest.bin")
    await button(page, "Install firmware").click()
    await expect(page.locator(".answer")).to_contain_text("2 of 2")
    assert page.questions[-1].startswith("Install chosen.bin on 2 stations?")
    for charger in (north, south):
        assert [each["location"].rpartition("/")[2] for each in charger.got("UpdateFirmware")] == ["chosen.bin"]
    assert {each["name"] for each in await csms.items("/firmware-updates")} == {"chosen.bin"}
    assert not spared.got("UpdateFirmware")
    await expect(file).to_contain_text("newest.bin")
    await expect(file).to_have_value(chosen["id"])
    await expect(page.locator("[name=_each]:checked")).to_have_count(2)
    await look(page, "several-firmware")

    await page.goto("/several-stations?task=firmware")
    await button(page, "Tick all 3").click()
    await button(page, "Install firmware").click()
    await expect(fault(file)).to_contain_text("Choose a file")


async def test_each_task_for_several_stations_is_confirmed_with_its_effect(desk):
    await desk.csms.api("PUT", "/tariffs/winter", PER_KWH | {"name": "Winter nights"})
    async with signed_in(desk.csms) as user:
        for task, fields, effect in [
            ("setup", {"tariff_id": "winter"}, "Give 1 station the tariff Winter nights? New sessions"),
            ("restart", {"hard:flag": "true"}, "Restart 1 station at once?"),
            ("disable", {}, "Take 1 station out of service?"),
            ("admit", {"trust:flag": "true"}, "with no password"),
            ("networks", {}, "Remove all trusted networks of 1 station?"),
        ]:
            answer = await user.post(f"/several-stations/question?task={task}", fields | {"_each": "CP1"})
            assert effect in answer.json()["question"]
        assert (await user.post("/several-stations/question?task=disable")).status_code == 422


async def test_a_model_is_found_past_the_first_page_and_too_many_ticks_are_refused_at_once(desk, monkeypatch):
    monkeypatch.setattr(several, "MAX_TICKED", 2)
    for id, model in (("A1", "Box 2"), ("A2", "Box 2"), ("Z1", 'Säule "2"')):
        await desk.csms.api("PUT", f"/stations/{id}", {})
        charger = await desk.csms.offline_charger(id=id).connect()
        await charger.call("BootNotification", {"chargePointVendor": "Box", "chargePointModel": model})
    async with signed_in(desk.csms) as user:

        async def listed(path):
            page = await user.page(path)
            assert 'Säule "2"' in page.text
            return [given["value"] for _, given in page.tags if given.get("name") == "_each" and "value" in given]

        assert await listed("/several-stations") == ["A1", "A2"]
        assert await listed('/several-stations?model=säule "2"') == ["Z1"]
        assert await listed("/several-stations?model=Box") == []
        answer = await user.post("/several-stations/question?task=disable", {"_each": ["A1", "A2", "Z1"]})
        assert answer.json()["detail"].startswith("3 are ticked, and 2 can be changed at once.")


async def test_a_template_is_changed_only_by_its_own_form_and_as_it_was_seen(desk):
    csms, page = desk.csms, desk.page
    dialog = page.locator("dialog[open]")

    async def save(settings, group=None):
        if group:
            await button(page, "For a group").click()
            await dialog.get_by_label("Group").fill(group)
        await dialog.get_by_label("Settings").fill(settings)
        await button(dialog, "Save").click()

    async def stored():
        return {each["target"]: each["values"] for each in await csms.items("/templates")}

    await csms.api("PUT", "/templates/group/west", {"values": {"A": "1"}})
    await page.goto("/templates")
    await button(page, "Change").click()
    await dialog.get_by_label("Settings").fill("A = 2")
    await page.keyboard.press("Escape")
    await save("B = 1", "east")
    await told(page, "Stations that it covers: 0")
    east = page.get_by_role("row").filter(has=page.get_by_text("east", exact=True))
    await expect(east).to_contain_text("Covers no station")
    await button(east, "Change").click()
    await save("B = 2")
    await expect(east.locator(".wide code")).to_have_text("B = 2")
    assert await stored() == {"east": {"B": "2"}, "west": {"A": "1"}}

    await save("C = 1", "west")
    await expect(fault(dialog.get_by_label("Group"))).to_contain_text("exists already")
    await look(page, "template-exists")
    await page.keyboard.press("Escape")
    await button(east, "Change").click()
    await csms.api("PUT", "/templates/group/east", {"values": {"B": "3"}})
    await save("B = 4")
    await expect(dialog).to_contain_text("was changed meanwhile")
    assert await stored() == {"east": {"B": "3"}, "west": {"A": "1"}}


async def test_a_template_is_not_deleted_by_a_version_that_it_no_longer_has(desk):
    csms, path = desk.csms, f"/templates/group/{unique('G')}"
    first = (await csms.request("PUT", path, {"values": {"A": "1"}})).headers["ETag"]
    second = (await csms.api("PUT", path, {"values": {"A": "2"}}, headers={"If-Match": first}))["etag"]
    assert (await csms.request("DELETE", path, headers={"If-Match": first})).status_code == 412
    await csms.api("DELETE", path, headers={"If-Match": second})
