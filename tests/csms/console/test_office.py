"""Users, rulings, imports and exports, in a browser."""

import os

import pytest
from playwright.async_api import expect

from tests.support.browser import look
from tests.support.charger import stamp
from tests.support.console import add_user
from tests.support.csms import unique
from tests.support.desk import button, fault, told

pytestmark = pytest.mark.asyncio(loop_scope="module")


async def test_a_password_reset_changes_no_role_after_a_cancelled_dialog_or_a_colleagues_change(desk):
    csms, page, name = desk.csms, desk.page, await add_user(desk.csms, "support")
    await page.goto("/users")
    change, form = button(page.locator("tr", has_text=name), "Change"), page.get_by_role("dialog", name=name)
    await change.click()
    await form.get_by_label("Role").select_option("admin")
    await page.keyboard.press("Escape")

    await change.click()
    await expect(form.get_by_label("Role")).to_have_value("support")
    await csms.api("PATCH", f"/users/{name}", {"role": "read_only"})
    await form.get_by_label("New password").fill("aaaaaaaaaaaaaa")
    await button(form, "Save").click()
    await expect(fault(form.get_by_label("New password"))).to_contain_text("too easy to guess")
    await form.get_by_label("New password").fill("another good password")
    await button(form, "Save").click()
    await told(page, f"{name} is saved")
    assert (await csms.api("GET", f"/users/{name}"))["role"] == "read_only"


async def test_a_ruling_is_confirmed_with_its_price_and_never_overrides_a_colleagues(desk):
    csms, page = desk.csms, desk.page
    charger, ann, bob = await csms.public_charger(), await csms.card(account="Ann"), await csms.card(account="Bob")
    await charger.meter(await charger.start(ann, at=stamp(-3600)), 6000)
    path = f"/sessions/{(await csms.session(charger))['id']}"
    await csms.api("POST", f"{path}/close")

    page.declines = True
    await page.goto("/review")
    async with page.expect_event("dialog"):
        await button(page.locator("tr", has_text=charger.id), "Approve").click()
    await expect(page.locator("form[aria-busy]")).to_have_count(0)
    page.declines = False
    assert page.questions[-1] == f"Bill 2.50\xa0EUR with VAT for 5.000\xa0kWh to Ann ({ann})?"

    await page.goto(path)
    await button(page, "Approve").click()
    await expect(page.get_by_role("dialog")).to_contain_text("Bill 2.50 EUR with VAT")
    await csms.api("POST", f"{path}/waive")
    await button(page, "Bill it").click()
    await expect(page.locator("dialog[open] .answer.bad")).to_contain_text("waived by main key")

    await button(page, "Reload the page").click()
    await expect(page.locator("#card-rulings")).to_contain_text("Waive")
    await button(page, "Correct").click()
    await page.get_by_label("Energy in kWh").fill("8")
    await page.get_by_label("Bill this token instead").fill(bob)
    await button(page, "Bill these figures").click()
    await told(page, "The session is corrected, and is billed")
    assert page.questions[-1].replace("\xa0", " ").splitlines() == [
        f"Bill 4.00 EUR with VAT for 8.000 kWh to Bob ({bob})?",
        f"Before: 2.50 EUR with VAT for 5.000 kWh to Ann ({ann}).",
        "This undoes the waiver by main key.",
    ]
    await look(page, "rulings")


@pytest.mark.parametrize("at_first", ["uid,status\n04AB,nonsense\n", ""], ids=["wrong", "empty"])
async def test_a_file_that_was_fixed_on_disk_is_chosen_again_and_imported(desk, tmp_path, at_first):
    page, file, uid = desk.page, tmp_path / "cards.csv", unique("04")
    file.write_text(at_first)
    os.utime(file, (0, 10**9))
    await page.goto("/data")
    field = page.get_by_label("A CSV, Excel or JSON file")
    await field.set_input_files(file)
    await button(page, "Import").click()
    await expect(page.locator(".answer.bad")).to_contain_text("Nothing was imported")

    file.write_text(f"uid,status\n{uid},blocked\n")
    await button(page, "Import").click()
    await expect(fault(field)).to_contain_text("cards.csv has changed since you chose it. Choose it again")
    await field.set_input_files(file)
    await button(page, "Import").click()
    await expect(page.locator("form[enctype] .answer")).to_contain_text("Imported.")
    assert (await desk.csms.api("GET", f"/tokens/{uid}"))["status"] == "blocked"


async def test_an_export_marks_reversed_days_and_a_mistyped_account(desk):
    csms, page, account = desk.csms, desk.page, unique("Depot")
    await (await csms.public_charger()).charge(await csms.card(account=account))
    await page.goto("/data")
    to, only = page.get_by_label("To", exact=True), page.get_by_label("Only this account")
    await page.get_by_label("From").fill("2020-01-02")
    await to.fill("2020-01-01")
    await only.fill(account[:-1])
    await button(page, "Download").click()
    await expect(fault(to)).to_contain_text("not before From")
    await expect(fault(only)).to_contain_text("No session or CDR has this account")
    await look(page, "export")

    await to.fill("")
    await only.fill(account.lower())
    async with page.expect_download() as download:
        await button(page, "Download").click()
    assert account in (await (await download.value).path()).read_text()
    await expect(page.locator(".fault")).to_have_count(0)
    for backwards in ("cdrs.csv?since=2020-02-01&until=2020-01-01", "totals.xlsx?first=2020-02&last=2020-01"):
        assert (await csms.request("GET", f"/{backwards}")).status_code == 422
