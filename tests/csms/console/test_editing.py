"""A form changes only what its user meant, and a mistake is shown where it was made."""

import asyncio
import re

import pytest
from playwright.async_api import expect

from tests.support.browser import look
from tests.support.charger import Vehicle
from tests.support.console import signed_in
from tests.support.csms import PER_KWH
from tests.support.desk import button, fault, sign_in, told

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
    await expect(button(page, "Unblock")).to_be_visible()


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
    await expect(fault(page.get_by_label("MAC address"))).to_contain_text("This vehicle exists already")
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


async def test_an_edit_that_stops_charging_or_changes_the_bill_is_asked_with_its_effect(desk):
    csms = desk.csms
    station = await csms.station(await csms.location(name="Depot", max_amps=63))
    tariff = await csms.api("POST", "/tariffs", PER_KWH | {"name": "Nacht €"})
    card = await csms.card(account="fleet")
    page = await sign_in(csms, desk.browser)
    page.declines = True

    async def asked():
        async with page.expect_event("dialog") as question:
            await button(page, "Save").click()
        return (await question.value).message

    await page.goto(f"/stations/{station}/setup")
    await page.get_by_label("Free vend").check()
    await page.get_by_label("Tariff").select_option(tariff["id"])
    await page.get_by_label("Location").select_option("")
    assert re.search("nobody is billed.*tariff Nacht €.*per kWh.*limit of 63 A at Depot", await asked(), re.S)
    await page.goto("/accounts/fleet")
    await page.get_by_label("Blocked").check()
    assert await asked() == "Block fleet?\n\nIts 1 card and 0 vehicles can no longer start charging."
    await page.goto(f"/cards/{card}")
    await page.get_by_label("Account").clear()
    await page.get_by_label("Valid from").fill("2091-01-01T00:00")
    await page.get_by_label("Expires").fill("2090-01-01T00:00")
    assert re.search("billed to no account.*can never charge", await asked(), re.S)
    assert not (await csms.api("GET", f"/stations/{station}"))["free_vend"]
    assert not (await csms.api("GET", "/accounts/fleet"))["blocked"]
    await page.context.close()


async def test_with_no_script_a_question_is_a_page(desk):
    csms, card = desk.csms, await desk.csms.card(account="plain")
    cookies = await desk.page.context.storage_state()
    page = await desk.browser.page(base_url=csms.url, java_script_enabled=False, storage_state=cookies)
    await page.goto("/accounts/plain")
    await page.get_by_label("Name").fill("Ann")
    await page.keyboard.press("Enter")
    await told(page, "The account is saved")
    await page.get_by_label("Blocked").check()
    await button(page, "Save").click()
    await expect(page.locator("main")).to_contain_text("Block Ann?")
    assert not (await csms.api("GET", "/accounts/plain"))["blocked"]
    await button(page, "Yes").click()
    await expect(page.get_by_label("Blocked")).to_be_checked()

    await page.goto(f"/cards/{card}")
    await button(page, "Delete").click()
    await page.get_by_role("link", name="Cancel").click()
    await expect(page.locator("h1")).to_have_text(f"Card {card}")
    await page.context.close()


async def test_keys_step_through_a_filter_s_options_and_enter_sends_one(desk):
    page = desk.page
    await page.goto("/vehicles")
    await page.get_by_label("Consent").focus()
    for key in ("ArrowDown", "ArrowDown", "Enter"):
        await page.keyboard.press(key)
    await expect(page).to_have_url(re.compile("status=granted"))
    await page.go_back()
    await expect(page).to_have_url("/vehicles")


async def test_a_mistake_in_an_id_or_an_amount_is_worded_for_its_field(desk):
    csms = desk.csms
    card, station = f"/tokens/{await csms.card()}", f"/stations/{await csms.station()}"
    mistakes = [
        ("PUT", "/accounts/{id}", {"_id": "ü" * 3000}, "This is far too long."),
        ("PUT", "/stations/{id}", {"_id": "a/b"}, "A station's id has 1 to 64 printable characters, and no slash."),
        ("POST", "/stations/{id}/commands/reset", {"_id": "nowhere"}, "There is no such station."),
        ("PATCH", card, {"limits.seconds:minutes": "99999999"}, "Write 1666666 or less."),
        ("PATCH", card, {"limits.cost:decimal": " "}, "This holds only spaces."),
        ("PATCH", card, {"expires_at:time": "9999-01-01T00:00"}, "Write a year from 1970 to 8999."),
        ("PATCH", station, {"password:secret": "x" * 200}, "Write at most 128 characters."),
        (
            "PUT",
            f"{station}/request-forms/local_list_items",
            {"setting:number": "0"},
            "Write a whole number from 1 to 1000.",
        ),
    ]
    async with signed_in(csms) as user:
        for method, path, fields, said in mistakes:
            [error] = (await user.do(method, path, fields)).json()["errors"]
            assert (error["name"], error["detail"]) == (*fields, said)


async def test_a_form_takes_no_typing_while_it_is_being_saved(desk):
    page, held = desk.page, asyncio.Queue()
    await page.goto(f"/cards/{await desk.csms.card()}")
    await page.route("/do", held.put, times=1)
    await page.get_by_label("Label").fill("Van")
    await page.keyboard.press("Enter")
    request = await held.get()
    await page.keyboard.type(" 7")
    assert await page.get_by_label("Label").input_value() == "Van"
    await request.continue_()
    await told(page, "The card is saved")
