"""An operator's day, in Chromium."""

import re
from datetime import timedelta

import pytest
from playwright.async_api import expect

from simulators import Charger, Faults
from tests.support.browser import DESKTOP, PHONE, look
from tests.support.charger import Transaction, stamp
from tests.support.csms import PER_KWH
from tests.support.desk import button, fault, sign_in, told
from tests.support.servers import until
from tests.support.twins import add_twin

pytestmark = pytest.mark.asyncio(loop_scope="module")

COMPLETE_TARIFF = {
    "currency": "CHF",
    "type": "REGULAR",
    "tariff_alt_text": [{"language": "de", "text": "Nachts günstig"}],
    "tariff_alt_url": "https://example.org/prices",
    "min_price": {"excl_vat": "1", "incl_vat": "1.081"},
    "max_price": {"excl_vat": "90"},
    "start_date_time": "2020-01-01T00:00:00Z",
    "end_date_time": "2090-06-30T21:59:59Z",
    "elements": [
        {
            "price_components": [{"type": "ENERGY", "price": "0.2575", "vat": "8.1", "step_size": 100}],
            "restrictions": {
                "start_time": "22:00",
                "end_time": "06:30",
                "start_date": "2020-01-01",
                "end_date": "2090-01-01",
                "min_kwh": "1.5",
                "max_kwh": "80",
                "min_duration": 100,
                "max_duration": 36_000,
                "min_power": "3",
                "max_power": "50",
                "min_current": "6",
                "max_current": "96",
                "day_of_week": ["MONDAY", "SUNDAY"],
            },
        },
        {"price_components": [{"type": "TIME", "price": "2"}], "restrictions": {"reservation": "RESERVATION"}},
    ],
}


async def test_a_new_station_appears_is_admitted_and_is_run_without_a_reload(desk):
    csms, page, card = desk.csms, desk.page, await desk.csms.card()
    await page.goto("/")
    await page.evaluate("window.untouched = true")
    async with Charger(csms.ws, "NEW-1", version="1.6", backdate=timedelta(hours=1)) as charger:
        await button(page, "Admit").click()
        await told(page, "NEW-1 is admitted")
        assert await page.evaluate("window.untouched")
        await charger.until(lambda: charger.registration == "Accepted")

        await page.goto("/stations/NEW-1")
        evse = page.locator("#evse-1")
        await charger.plug_in()
        await button(evse, "Start").click()
        await page.keyboard.type(card)
        await page.keyboard.press("Enter")
        await told(page, "The station will start")
        await charger.until(lambda: charger.evse().transaction)
        await charger.charge(kwh=5)
        await expect(evse).to_contain_text("5.00 kWh")
        await look(page, "station")
        await button(evse, "Stop").click()
        await charger.until(lambda: not charger.evse().transaction)

        await page.get_by_role("link", name="Commands").click()
        await page.get_by_role("combobox", name="Command").select_option("set-settings")
        await page.get_by_role("textbox", name="Settings").fill("MeterValueSampleInterval = 45")
        await button(page, "Send").click()
        await expect(page.locator(".answer .good")).to_contain_text("has taken the settings")
        assert charger.setting("MeterValueSampleInterval") == "45"


async def test_an_update_keeps_what_is_typed_and_where_the_focus_is(desk):
    page = desk.page
    await page.goto("/stations")
    await page.get_by_label("Group").fill("half a wor")
    await desk.csms.api("PUT", "/stations/AAA-FIRST", {})
    await expect(page.locator("tbody tr").first).to_contain_text("AAA-FIRST")
    await page.keyboard.type("d")
    await expect(page.get_by_label("Group")).to_have_value("half a word")

    await page.context.set_offline(True)
    await expect(page.locator("#live")).to_have_text("Out of date")
    await page.context.set_offline(False)


async def test_a_tariff_is_previewed_as_it_is_typed_and_a_mistake_loses_nothing(desk):
    page = desk.page
    await page.goto("/new-tariff")
    await page.get_by_label("Name").fill("night")
    await page.get_by_label("Price, no VAT").fill("0,40")
    await page.get_by_label("VAT %").fill("25")
    await expect(page.locator("#preview tfoot")).to_contain_text(re.compile(r"10\.00\sEUR"))

    await button(page, "Add element").click()
    added = page.get_by_role("group", name="element").last
    await added.get_by_label("Price, no VAT").fill("0.20 euro")
    await added.get_by_text("Conditions").click()
    await added.get_by_label("From time").fill("22:00")
    await added.get_by_label("Until time").fill("07:00")
    await button(added, "Move up").click()
    await button(page, "Save tariff").click()
    await expect(fault(page.locator("[aria-invalid]"))).to_contain_text("Write a number")
    await page.locator("[aria-invalid]:focus").fill("0.20")
    await page.get_by_label("A session that starts").fill("2030-01-01T23:00")
    await expect(page.locator("#preview tfoot")).to_contain_text(re.compile(r"4\.00\sEUR"))
    await look(page, "tariff")
    await button(page, "Save tariff").click()
    await told(page, "The tariff is saved")
    elements = (await desk.csms.api("GET", "/tariffs/night"))["elements"]
    assert [element["price_components"][0]["price"] for element in elements] == ["0.20", "0.40"]
    assert elements[0]["restrictions"] == {"start_time": "22:00", "end_time": "07:00"}

    await page.get_by_label("Valid from").fill("2090-01-01T00:00")
    await page.get_by_label("Price, no VAT").first.fill("0.30")
    await button(page, "Save tariff").click()
    await expect(page.locator("#card-versions tbody tr").first).to_contain_text(re.compile(r"Scheduled.*0\.30", re.S))
    await expect(page.get_by_label("Price, no VAT").first).to_have_value("0.20")


async def test_saving_an_editor_untouched_changes_nothing(desk):
    csms, page = desk.csms, desk.page
    site = await csms.location(
        max_amps="63.5", fallback_amps=6, publish=False, postal_code="3511", parking_type="ON_STREET"
    )
    station = await csms.station(
        site, name="Gate", group="g", priority=-2, password="p" * 20, security_profile=1, free_vend=True
    )
    limits = {"energy_wh": 7400, "seconds": 100, "cost": "12.50"}
    card = await csms.card(
        account="A", group="g", locations=[site], max_sessions=2, limits=limits, expires_at="2090-07-01T10:00:05Z"
    )
    await csms.api("PUT", "/tariffs/complete", COMPLETE_TARIFF)
    for path, editor in (
        ("/tariffs/complete", "/tariffs/complete"),
        (f"/locations/{site}", f"/locations/{site}/setup"),
        (f"/stations/{station}", f"/stations/{station}/setup"),
        (f"/tokens/{card}", f"/cards/{card}"),
    ):
        before = await csms.api("GET", path) | {"updated_at": None}
        await page.goto(editor)
        await page.get_by_role("button", name="Save").click()
        await told(page, "is saved" if "tariffs" in path else "Nothing was changed")
        assert await csms.api("GET", path) | {"updated_at": None} == before


async def test_a_doubtful_session_is_corrected_from_the_queue_by_keyboard(desk):
    csms, page = desk.csms, desk.page
    charger = await csms.public_charger()
    transaction = await charger.start(await csms.card(), at=stamp(-1800))
    await charger.meter(transaction, 4000, stamp(-900))
    await charger.stop(transaction, 0)
    await page.goto("/cards")
    await page.keyboard.type("gr")
    await page.get_by_role("link", name="Open").press("Enter")
    await button(page, "Correct").press("Enter")
    await page.keyboard.type("6,5\n")
    await told(page, "The session is corrected")
    await expect(page.locator("#card-rulings")).to_contain_text(re.compile(r"3\.000\skWh became 6\.500\skWh"))
    assert (await csms.session(charger))["cost"]["incl_vat"] == "3.25"


async def test_a_table_with_a_wrong_row_is_refused_and_a_good_one_is_imported(desk):
    page = desk.page
    await page.goto("/data")
    form = page.locator("#card-import-cards-and-vehicles")
    for status, said in (("perhaps", "perhaps"), ("Blocked", "1 created")):
        table = f"UID;Account;Status\r\n00AB12;Café;{status}\r\n".encode("cp1252")
        await form.get_by_label("A CSV").set_input_files({"name": "cards.csv", "mimeType": "text/csv", "buffer": table})
        await button(form, "Import").click()
        await expect(form.locator(".answer")).to_contain_text(said)
    await expect(form.locator(".answer")).to_contain_text('Read as windows-1252, which gives "Café"')
    assert (await desk.csms.api("GET", "/tokens/00AB12"))["account"] == "Café"


async def test_several_stations_get_a_tariff_and_a_restart_and_each_failure_is_named(desk):
    csms, page = desk.csms, desk.page
    willing, unwilling = [await csms.public_charger(group="north") for _ in range(2)]
    offline, spared, elsewhere = [await csms.station(group=group) for group in ("north", "north", "south")]
    unwilling.answers["Reset"] = {"status": "Rejected"}
    await csms.api("PUT", "/tariffs/winter", PER_KWH)
    await page.goto("/stations?group=north")
    await page.get_by_role("link", name="Change several").click()
    await button(page, "Tick all 4").click()
    await page.get_by_label(spared).uncheck()
    await page.get_by_role("combobox", name="Tariff").select_option("winter")
    await button(page, "Set up").click()
    await expect(page.locator(".answer")).to_contain_text("Done for 3 of 3")
    await expect(page.locator(f"#row-{offline}")).to_contain_text("winter")
    stations = {each["id"]: each for each in await csms.items("/stations")}
    assert {id for id in stations if stations[id]["tariff_id"] == "winter"} == {willing.id, unwilling.id, offline}
    assert all(stations[id]["location_id"] and stations[id]["evses"] for id in (offline, spared, elsewhere))

    await page.get_by_role("link", name="Restart").click()
    await button(page, "Tick all 4").click()
    await button(page, "Restart").click()
    for said in ("Done for 1 of 4", f"{unwilling.id}: The station refused to restart.", f"{offline}: "):
        await expect(page.locator(".answer")).to_contain_text(said)
    assert ("Reset", {"type": "Soft"}) in willing.received


async def test_a_new_key_is_shown_once(desk):
    page = desk.page
    await page.goto("/keys")
    await button(page, "New key").click()
    await page.keyboard.type("monitoring\n")
    key = await page.locator(".secret").inner_text()
    assert (await desk.csms.request("GET", "/stations", key=key)).is_success
    await page.keyboard.press("Escape")
    await expect(page.locator("tbody")).to_contain_text("monitoring")
    assert key not in await page.content()


async def test_on_a_phone_support_finds_why_a_card_was_refused_and_unblocks_it(desk):
    csms = desk.csms
    charger, card = await csms.public_charger(), await csms.card(status="blocked")
    await charger.authorize(card)
    page = await sign_in(csms, desk.browser, PHONE, "support")
    await look(page, "phone-overview")
    await page.get_by_role("searchbox").fill(card.lower())
    await page.keyboard.press("Enter")
    await expect(page.locator(".notice")).to_contain_text("The card is blocked")
    await look(page, "phone-search")
    await button(page, "Unblock").tap()

    async def accepted():
        return await charger.authorize(card) == "Accepted"

    await until(accepted)
    await button(page, "Menu").tap()
    await page.get_by_role("link", name="Stations").tap()
    await button(page, "Filters").tap()
    await page.keyboard.type(f"{charger.id}\n")
    await expect(page.locator("tbody tr")).to_have_count(1)
    await page.get_by_role("link", name=charger.id).tap()
    await expect(page.locator("h1")).to_have_text(charger.id)
    await look(page, "phone-station")


async def test_what_a_station_accepts_is_shown_set_and_forgotten(desk):
    csms, page = desk.csms, desk.page
    await csms.api("PUT", "/tokens/FLEET-1", {})
    async with Charger(csms.ws, await csms.station(), version="1.6", faults=Faults(hex_tags=14)) as charger:
        await csms.api("POST", f"/stations/{charger.id}/commands/start", {"token": "FLEET-1", "evse": 1})
    await page.goto(f"/stations/{charger.id}/commands")
    row = page.locator("#row-start_tag")
    await expect(row).to_contain_text("hex14 worked")
    await button(row, "Set").first.click()
    await row.get_by_label("Setting").select_option("hex8")
    await button(row.locator("dialog"), "Set").click()
    await told(page, "start_tag is set to hex8")
    await look(page, "request-forms")
    await button(row, "Unset").click()
    await expect(button(row, "Unset")).to_have_count(0)
    await button(row, "Forget").click()
    await expect(row).to_contain_text("The usual order")

    row = page.locator("#row-profile_stack_level")
    await button(row, "Set").first.click()
    for typed, said in (("high", "Write a number"), ("1.5", "a whole number"), ("100", "from 0 to 99")):
        await row.get_by_label("Setting").fill(typed)
        await page.keyboard.press("Enter")
        await expect(row.locator(".fault, .answer").first).to_contain_text(said)
    await look(page, "request-forms-mistake")
    await row.get_by_label("Setting").fill("0")
    await page.keyboard.press("Enter")
    await told(page, "profile_stack_level is set to 0")
    await expect(button(row, "Unset")).to_be_visible()
    await page.set_viewport_size(PHONE["viewport"])
    await look(page, "request-forms-phone")
    await page.set_viewport_size(DESKTOP["viewport"])


async def test_a_pending_twin_is_removed_and_a_move_to_tls_names_its_mistakes(desk):
    csms, page = desk.csms, desk.page
    id = await csms.station()
    await add_twin(csms, id.lower())
    await page.goto(f"/stations/c{id[1:]}")
    await expect(page.get_by_text("differ only by letter case")).to_be_visible()
    await page.goto(f"/stations/{id.lower()}")
    await look(page, "station-twin")
    await button(page.locator("#twins"), f"Remove {id.lower()}").click()
    await expect(page.locator("h1")).to_have_text(id)
    await page.goto(f"/stations/{id.lower()}/security")
    await expect(page.locator("h1")).to_have_text(id)
    await button(page, "Raise profile").click()
    await page.get_by_label("Network profile slot").fill("-1")
    await button(page, "Tell the station").click()
    await expect(page.get_by_text("Write 0 or more.")).to_be_visible()
    await look(page, "raise-profile")


async def test_a_session_with_no_payer_and_no_energy_is_corrected_in_local_time_and_not_from_a_stale_page(desk):
    csms, page, card = desk.csms, desk.page, await desk.csms.card(account="Ann")
    charger = await csms.public_charger()
    await charger.stop(Transaction(48212, 1), 40_000, "2025-07-01T12:00:00Z")
    path = f"/sessions/{(await csms.session(charger))['id']}"
    await page.goto("/review")
    await expect(page.locator("tr", has_text=charger.id)).to_contain_text(re.compile("Unknown.*No deadline", re.S))
    await look(page, "review")

    await page.goto(path)
    await button(page, "Correct").click()
    form = page.get_by_role("dialog", name="Correct")
    for label, value in (("Energy in kWh", "20"), ("Bill this token", card), ("End", "2099-07-01T14:00")):
        await form.get_by_label(label).fill(value)
    await button(form, "Bill these figures").click()
    await expect(fault(form.get_by_label("End"))).to_contain_text("1 Jul 2099 14:00 is in the future")
    await look(page, "correction")
    await form.get_by_label("End").fill("2025-07-01T16:00")
    await button(form, "Bill these figures").click()
    await told(page, "The session is corrected, and is billed")
    assert (await csms.api("GET", path))["ended_at"] == "2025-07-01T14:00:00Z"

    await csms.api("POST", f"{path}/correct", {"energy_wh": 15_000})
    await button(page, "Waive").click()
    await button(page, "Bill nobody").click()
    await expect(page.locator("dialog[open] .answer.bad")).to_contain_text("has changed since you opened it")
