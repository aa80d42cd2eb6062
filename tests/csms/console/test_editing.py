"""A form changes only what its user meant, and a mistake is shown where it was made."""

import pytest
from playwright.async_api import expect

from tests.support.browser import look
from tests.support.charger import Vehicle
from tests.support.desk import button, fault, told

pytestmark = pytest.mark.asyncio(loop_scope="module")


async def test_saving_a_label_keeps_a_block_and_a_double_click_does_not_undo_one(desk):
    csms, page = desk.csms, desk.page
    card = await csms.card(priority=3, limits={"seconds": 600}, locations=[await csms.location()])
    await page.goto(f"/cards/{card}")
    await page.get_by_label("Label").fill("Van 7")
    await page.get_by_label("Priority").clear()
    await page.get_by_label("Stop after minutes").clear()
    await page.get_by_role("checkbox", checked=True).uncheck()
    await button(page, "Block").dblclick(delay=50)
    await told(page, "is blocked")
    await button(page, "Save").click()
    await told(page, "The card is saved")
    saved = await csms.api("GET", f"/tokens/{card}")
    assert [saved[name] for name in ("status", "label", "priority", "locations")] == ["blocked", "Van 7", 0, []]
    assert saved["limits"]["seconds"] is None
    await expect(page.get_by_label("State")).to_have_value("blocked")


async def test_a_colleague_s_change_stays_and_one_to_the_same_field_is_refused(desk):
    csms, page = desk.csms, desk.page
    path, site = f"/stations/{await csms.station()}", await csms.location()
    await page.goto(f"{path}/setup")
    await page.get_by_label("Name").fill("Gate")
    await page.get_by_label("Group").fill("north")
    await csms.api("PATCH", path, {"location_id": site, "group": "south"})
    await button(page, "Save").click()
    await expect(fault(page.get_by_label("Group"))).to_have_text("Somebody else changed this meanwhile, to “south”.")
    await look(page, "conflict")
    assert (await csms.api("GET", path))["name"] is None

    await page.get_by_label("Group").fill("south")
    await button(page, "Save").click()
    await told(page, "is saved")
    saved = await csms.api("GET", path)
    assert [saved[name] for name in ("name", "group", "location_id")] == ["Gate", "south", site]


async def test_saving_an_erased_account_does_not_bring_it_back(desk):
    csms, page = desk.csms, desk.page
    await csms.api("PUT", "/accounts/gone", {"name": "Ann", "note": "Two\nlines"})
    await page.goto("/accounts/gone")
    await button(page, "Save").click()
    await told(page, "Nothing was changed")
    await page.get_by_label("Name").fill(" ")
    await button(page, "Save").click()
    await expect(fault(page.get_by_label("Name"))).to_have_text("This holds only spaces.")

    await page.get_by_label("Name").fill("Anna")
    await csms.api("POST", "/accounts/gone/erasure")
    await button(page, "Save").click()
    await expect(page.locator(".answer.bad")).to_have_text("There is no such account.")
    assert (await csms.request("GET", "/accounts/gone")).status_code == 404


async def test_a_cancelled_dialog_forgets_and_adding_never_replaces(desk):
    csms, page, car = desk.csms, desk.page, Vehicle()
    await csms.api("PUT", "/accounts/other", {})
    vid = (await csms.api("POST", "/vehicles", {"mac": car, "account": "first"}))["id"]
    card = await csms.card(label="Mine")
    await page.goto("/accounts/other")
    await button(page, "Add card").click()
    await page.get_by_label("Card's UID").fill(card.lower())
    await page.keyboard.press("Enter")
    await expect(fault(page.get_by_label("Card's UID"))).to_contain_text("This card exists already")
    await page.keyboard.press("Escape")
    await page.keyboard.press("Enter")
    await expect(page.get_by_label("Card's UID")).to_be_focused()
    await expect(page.get_by_label("Card's UID")).to_be_empty()
    await expect(page.locator(".fault")).to_have_count(0)
    await page.keyboard.press("Escape")

    await button(page, "Enrol vehicle").click()
    await page.keyboard.type(f"{car}\n")
    await expect(page.locator("dialog[open] .answer.bad")).to_contain_text("This vehicle exists already")
    assert (await csms.api("GET", f"/vehicles/{vid}"))["account"] == "first"
    assert (await csms.api("GET", f"/tokens/{card}"))["label"] == "Mine"


async def test_an_error_stands_beside_its_field_in_its_unit_wherever_that_has_moved(desk):
    page = desk.page
    await page.goto(f"/stations/{await desk.csms.station()}/setup")
    await button(page, "Remove EVSE").first.click()
    await button(page, "Add EVSE").click()
    added = page.get_by_role("group", name="EVSE").last
    for label, typed in (("Number", "9"), ("EVSE id", "Köln 1"), ("Connector", "1.5"), ("kW, if lower", "20000")):
        await added.get_by_role("textbox", name=label).fill(typed)
    await button(page, "Save").click()
    await expect(added.locator(".fault")).to_have_text(
        [
            "Write up to 48 characters with no spaces or accents, such as NL*CPO*E1*1.",
            "Write a whole number.",
            "Write 10000 or less.",
        ]
    )
    await expect(added.get_by_label("EVSE id")).to_be_focused()


async def test_a_button_s_refusal_looks_like_one_and_stays(desk):
    csms, page = desk.csms, desk.page
    site = await csms.location()
    await csms.station(site)
    await page.goto(f"/locations/{site}/setup")
    await button(page, "Delete").click()
    await expect(page.locator(".toast.bad")).to_be_visible()
    await look(page, "refused")
    await button(page.locator(".toast"), "Close").click()
    await expect(page.locator(".toast")).to_be_empty()


async def test_do_not_ask_can_be_undone_but_not_from_a_page_that_missed_a_grant(desk):
    csms, page = desk.csms, desk.page
    path = "/vehicles/" + (await csms.api("POST", "/vehicles", {"mac": Vehicle(), "account": "first"}))["id"]
    for meanwhile, answer, status in (("do_not_ask", "is undone", "seen"), ("granted", "changed", "granted")):
        await csms.api("PATCH", path, {"status": "do_not_ask"})
        await page.goto(path)
        await csms.api("PATCH", path, {"status": meanwhile})
        await button(page, "Ask again").click()
        await told(page, answer)
        assert (await csms.api("GET", path))["status"] == status
