"""The tariff editor: what it saves, what it says first, and what it marks."""

import re

import pytest
from playwright.async_api import expect

from tests.support.browser import PHONE, look
from tests.support.console import signed_in
from tests.support.csms import unique
from tests.support.desk import button, fault, sign_in, told

pytestmark = pytest.mark.asyncio(loop_scope="module")

PRICE = "elements.0.price_components.0.price:decimal"
FORM = {"currency": "EUR", "elements.0.price_components.0.type": "ENERGY", PRICE: "0.40"}
SAMPLE = {"_start:time": "2030-01-01T12:00", "_kwh:number": "20", "_charging:number": "60"}


def energy(price, **restrictions):
    return {"price_components": [{"type": "ENERGY", "price": price}], "restrictions": restrictions}


async def tariff(csms, *elements, **more):
    body = {"name": unique("Tag ü "), "currency": "EUR", "elements": elements or [energy("0.40")]} | more
    return (await csms.api("POST", "/tariffs", body))["id"]


async def prices(csms, id):
    versions = await csms.items(f"/tariffs/{id}/versions")
    return [each["tariff"]["elements"][0]["price_components"][0]["price"] for each in versions]


async def test_prices_are_saved_only_by_the_button_after_a_question_in_the_sites_zone(desk):
    csms, page, id = desk.csms, desk.page, await tariff(desk.csms)
    site = await csms.location(time_zone="Asia/Tokyo")
    for _ in range(2):
        await csms.station(site, tariff_id=id)
    await page.goto(f"/tariffs/{id}")
    page.questions.clear()
    await page.get_by_label("Price, no VAT").fill("9")
    await page.get_by_label("takes kWh").press("Enter")
    await expect(page.locator("#preview tfoot")).to_contain_text("180.00")
    assert (page.questions, await prices(csms, id)) == ([], ["0.40"])

    await page.get_by_label("Valid from").fill("2090-01-01T09:00")
    await button(page, "Save tariff").click()
    await told(page, "The tariff is saved")
    [question] = page.questions
    assert re.search(r"9\.00 EUR per kWh.*2 stations.*1 Jan 2090 09:00.*Asia/Tokyo.*0\.40 EUR", question, re.S)
    assert (await csms.items(f"/tariffs/{id}/versions"))[0]["starts_at"] == "2090-01-01T00:00:00Z"

    await csms.api("PUT", f"/tariffs/{id}", {"currency": "EUR", "elements": [energy("0.55")]})
    await button(page, "Save tariff").click()
    await expect(page.locator(".answer.bad")).to_contain_text("changed meanwhile")
    assert await prices(csms, id) == ["9", "0.55", "0.40"]


async def test_support_tries_prices_and_sees_mistakes_and_idle_prices_beside_their_fields(desk):
    id = await tariff(desk.csms, energy("0.40"), energy("0.20", start_time="22:00", end_time="06:00"))
    page = await sign_in(desk.csms, desk.browser, PHONE, "support")
    await page.goto(f"/tariffs/{id}")
    night = page.get_by_role("group", name="element").last
    await expect(night.locator(".caution")).to_contain_text("Never applies. Element 1 comes first")
    await expect(page.locator("#preview")).to_contain_text("Never applies: 0.20 EUR per kWh, 22:00 to 06:00")
    await expect(button(page, "Save tariff")).to_have_count(0)
    await look(page, "tariff-never-applies")

    await button(night, "Move up").click()
    await expect(page.locator(".caution")).to_have_count(0)
    vat = page.get_by_label("VAT %").first
    await vat.fill("210")
    await expect(fault(vat)).to_have_text("Write a number from 0 to 100.")
    await vat.fill("50")
    await page.get_by_label("A session that starts").fill("2030-01-01T23:00")
    await expect(page.locator("#preview tfoot")).to_contain_text("6.00")
    await expect(page.locator(".fault, [aria-invalid]")).to_have_count(0)
    await page.context.close()


async def test_the_list_and_the_api_mark_a_price_that_never_applies(desk):
    id = await tariff(desk.csms, energy("0.11", end_date="2020-01-01"), energy("0.40"))
    [version] = await desk.csms.items(f"/tariffs/{id}/versions")
    assert [(each["element"], each["component"]) for each in version["never_applies"]] == [(0, 0)]
    async with signed_in(desk.csms, "read_only") as user:
        assert "Never applies: 0.11 EUR per kWh" in (await user.page("/tariffs")).text
        assert "8.00" in (await user.post("/tariff-preview", FORM | SAMPLE)).json()["html"]
        assert (await user.do("PUT", f"/tariffs/{id}", FORM)).status_code == 403


async def test_a_tag_is_outdated_by_a_scheduled_version_and_adding_never_replaces(desk):
    csms, id = desk.csms, await tariff(desk.csms)
    path, body = f"/tariffs/{id}", {"currency": "EUR", "elements": [energy("0.70")]}
    seen = {"If-Match": (await csms.request("GET", path)).headers["etag"]}
    await csms.api("PUT", path, body | {"start_date_time": "2090-01-01T00:00:00Z"}, headers=seen)
    scheduled = f"{path}/versions/{(await csms.items(f'{path}/versions'))[0]['id']}"
    assert (await csms.request("PUT", path, body, headers={"If-None-Match": "*"})).status_code == 412
    for method, target in (("PUT", path), ("DELETE", path), ("DELETE", scheduled)):
        assert (await csms.request(method, target, body if method == "PUT" else None, headers=seen)).status_code == 412
    assert await prices(csms, id) == ["0.70", "0.40"]


ONLY, SECOND = "elements.0.restrictions.", "elements.0.price_components.7."
MISTAKES = [
    ({PRICE: "-1"}, "Write 0 or more."),
    ({"currency": "€"}, "Write a three-letter code such as EUR."),
    ({ONLY + "max_duration:minutes": "99999999"}, "That is too large."),
    ({ONLY + "min_duration:minutes": "60", ONLY + "max_duration:minutes": "30"}, "Write more than where the range"),
    ({ONLY + "start_time": "08:00", ONLY + "end_time": "08:00"}, "This is the same as the start."),
    ({ONLY + "start_date": "2030-01-02", ONLY + "end_date": "2030-01-02"}, "Choose a day after the first date"),
    ({SECOND + "price:decimal": "1", SECOND + "type": "ENERGY"}, "This price would never apply, since its element"),
    ({ONLY + "reservation": "RESERVATION", "elements.0.price_components.0.type": "ENERGY"}, "This price would never"),
    ({"min_price.excl_vat:decimal": "5", "max_price.excl_vat:decimal": "4"}, "This is below the minimum."),
    ({"min_price.incl_vat:decimal": "5", "min_price.excl_vat:decimal": ""}, "Fill this in."),
    ({"start_date_time:time": "2090-01-02T00:00", "end_date_time:time": "2090-01-01T00:00"}, "Choose a time after"),
]


async def test_each_mistake_is_worded_for_its_field_in_the_preview_and_on_saving(desk):
    async with signed_in(desk.csms) as user:
        for fields, said in MISTAKES:
            form = FORM | SAMPLE | {"name": "Falsch"} | fields
            for answer in (await user.post("/tariff-preview", form), await user.do("POST", "/tariffs", form)):
                [error] = answer.json()["errors"]
                assert (error["name"], error["detail"][: len(said)]) == (list(fields)[-1], said)
        [error] = (await user.post("/tariff-preview", FORM | SAMPLE | {"_kwh:number": "-2"})).json()["errors"]
        assert (error["name"], error["detail"]) == ("_kwh:number", "Write a number from 0 to 10000.")
