"""Times are in their site's zone, things are found by their names, and a slip in a name makes nothing."""

import re
from datetime import UTC, datetime
from urllib.parse import unquote, unquote_plus
from zoneinfo import ZoneInfo

import pytest
from playwright.async_api import expect

from csms.console.formats import without_stamps
from tests.support.browser import look
from tests.support.charger import V16, V201, Vehicle
from tests.support.console import Page, signed_in
from tests.support.csms import PER_KWH
from tests.support.desk import button, fault, told

pytestmark = pytest.mark.asyncio(loop_scope="module")

NEW_YORK = "America/New_York"
# The 4th in Amsterdam, where the viewer is, and the 3rd in New York.
START, STOP = "2025-07-04T02:00:00Z", "2025-07-04T03:00:00Z"


async def session_in_new_york(csms, version=V16, start=START, stop=STOP):
    charger = await csms.public_charger(version, site := await csms.location(time_zone=NEW_YORK))
    await charger.stop(await charger.start(await csms.card(), at=start), 6000, at=stop)
    return site, await csms.session(charger)


@pytest.mark.parametrize("version", [V16, V201])
async def test_a_sessions_times_and_days_are_its_sites(desk, version):
    site, session = await session_in_new_york(desk.csms, version)
    number, station = f"#{session['id']} ", session["station"]
    async with signed_in(desk.csms, zone="Europe/Amsterdam") as user:
        for path in ("/sessions", f"/sessions/{session['id']}", f"/stations/{station}", f"/search?q={session['id']}"):
            assert " 22:00 EDT" in (await user.page(path)).text, path
        for only, day in ((f"location={site}", 3), (f"station={station.lower()}", 3), ("", 4)):
            for asked in (3, 4):
                page = await user.page(f"/sessions?{only}&from=2025-07-0{asked}&to=2025-07-0{asked}")
                assert (number in page.text) == (asked == day), (only, asked)
    async with signed_in(desk.csms, zone=NEW_YORK) as user:
        text = (await user.page(f"/sessions/{session['id']}")).text
        assert " 22:00" in text and "EDT" not in text


async def test_a_time_is_typed_in_the_sites_zone_and_an_hour_that_is_skipped_or_repeated_is_asked_about(desk):
    csms, page = desk.csms, desk.page
    _, session = await session_in_new_york(csms, start="2025-11-02T04:00:00Z", stop="2025-11-02T05:00:00Z")
    await page.goto(f"/sessions/{session['id']}")
    await button(page, "Correct").click()
    dialog = page.locator("dialog[open]")
    start, end = dialog.get_by_label("Start"), dialog.get_by_label("End")
    await expect(dialog).to_contain_text(f"In {NEW_YORK} time")

    await start.fill("2025-03-09T02:30")
    await start.press("Enter")
    await expect(fault(start)).to_contain_text("skip 02:30")

    await start.fill("2025-11-02T00:30")
    await end.fill("2025-11-02T01:30")
    await end.press("Enter")
    await expect(fault(end)).to_contain_text("show 01:30 twice")
    await dialog.get_by_label("The second, 01:30 EST").check()
    await look(page, "hour-that-comes-twice")
    await end.press("Enter")
    await told(page, "corrected")
    corrected = await csms.api("GET", f"/sessions/{session['id']}")
    times = [datetime.fromisoformat(corrected[name]) for name in ("started_at", "ended_at")]
    assert times == [datetime(2025, 11, 2, hour, 30, tzinfo=UTC) for hour in (4, 6)]


async def test_a_refusal_has_its_times_in_the_forms_zone(desk):
    _, session = await session_in_new_york(desk.csms)
    async with signed_in(desk.csms, zone="Europe/Amsterdam") as user:
        fields = {"_zone": NEW_YORK, "ended_at:time": "2025-07-03T21:00"}
        detail = (await user.do("POST", f"/sessions/{session['id']}/correct", fields)).json()["detail"]
    assert "22:00 EDT" in detail and "UTC" not in detail


async def test_an_hour_that_comes_twice_names_its_zone_even_for_a_viewer_who_is_there():
    berlin = ZoneInfo("Europe/Berlin")
    text = "From 2020-10-25T00:30:00Z to 2020-10-25 01:30 UTC, or 2020-10-25T03:00:05.25+00:00"
    assert without_stamps(text, berlin, berlin) == (
        "From 25 Oct 2020 02:30 CEST to 25 Oct 2020 02:30 CET, or 25 Oct 2020 04:00:05"
    )


async def test_search_finds_what_pages_show_as_a_name(desk):
    csms = desk.csms
    van = await csms.api("POST", "/vehicles", {"mac": (mac := Vehicle()), "label": "MÖBELWAGEN"})
    await (await csms.public_charger(location=(site := await csms.location(name="Süd-BAHNHOF")))).authorize(mac)
    [decision] = await csms.items(f"/decisions?token={van['id']}")
    card = await csms.card(label="BÜROKARTE")
    await csms.api("PUT", "/accounts/k7", {"name": "Özlem Kaya"})
    await csms.api("PUT", "/tariffs/t7", PER_KWH | {"name": "NACHT €"})
    starts = (f"{van['id'][:8]}…", van["id"][:6].upper(), van["id"][:12], van["id"][:16])
    wanted = {
        "möbel": {f"/vehicles/{van['id']}"},
        **dict.fromkeys(starts, frozenset({f"/vehicles/{van['id']}", f"/plug-ins/{decision['id']}"})),
        "bürokarte": {f"/cards/{card}"},
        "özlem": {"/accounts/k7"},
        "SÜD-bahnhof": {f"/locations/{site}"},
        "nacht €": {"/tariffs/t7"},
    }
    async with signed_in(csms, "read_only") as user:
        for text, links in wanted.items():
            assert links <= set(Page(await user.post("/search", {"q": text}, follow_redirects=True)).links), text
        assert "Nothing is known" in (await user.page("/search?q=nowhere")).text


async def test_a_vids_start_leads_on_to_all_its_plug_ins(desk):
    charger, mac = await desk.csms.public_charger(), Vehicle()
    for _ in range(11):
        await charger.authorize(mac)
    async with signed_in(desk.csms, "read_only") as user:
        links = (await user.page(f"/search?q={desk.csms.local_vid(mac):.8}")).links
        more = await user.page(next(link for link in links if link.startswith("/plug-ins?")))
    assert sum(link.startswith("/plug-ins/") for link in more.links) == 11


async def test_a_mac_in_a_filter_finds_its_vehicle_and_reaches_no_url(desk):
    page, asked = desk.page, []
    van = await desk.csms.api("POST", "/vehicles", {"mac": (mac := Vehicle())})
    await desk.csms.api("POST", "/vehicles", {"mac": Vehicle()})
    page.on("request", lambda request: asked.append(unquote(request.url)))
    await page.goto("/vehicles")
    await (field := page.get_by_label("Label or start of VID")).fill(bytes.fromhex(mac).hex(":"))
    await field.press("Enter")
    await expect(field).to_have_value(van["id"])
    await expect(page.locator("tbody tr")).to_have_count(1)
    await page.goto("/data")
    await (account := page.get_by_label("Only this account")).fill(mac)
    await account.press("Enter")
    await expect(fault(account)).to_be_visible()
    assert not mac.found_in(" ".join(asked).encode())


async def test_no_spelling_of_a_mac_and_no_mistyped_one_is_passed_on_or_kept(desk):
    raw = bytes.fromhex(mac := Vehicle())
    whole = (mac, f"VID:{mac}", raw.hex(":"), raw.hex(".", 2), f"00{mac}", f"van {raw.hex('-')}", f"{mac}…")
    others = (
        "van " + " ".join(f"0x{byte:02X}" for byte in raw),
        raw[:5].hex(":"),
        mac[:11],
        f"VID:{mac[:10]}",
        f"{mac}1",
    )
    async with signed_in(desk.csms, "read_only") as user:
        for text in (*whole, *others):
            for path, fields in (("/search", {"q": text}), ("/filter", {"_page": "/cards", "account": text})):
                target = (await user.post(path, fields)).headers["location"]
                seen = unquote_plus(target).upper().replace("0X", "")
                assert mac[:8] not in re.sub(r"\W", "", seen), (path, text)
    assert not mac.found_in(written := desk.csms.written()) and mac[:10].encode() not in written.upper()


async def test_what_is_named_like_a_mac_is_still_found(desk):
    csms, station, account, number = desk.csms, Vehicle(), Vehicle(), "316123456789"
    await csms.api("PUT", f"/stations/{station}", {})
    card = await csms.card(account=account, label=f"Phone {number}")
    short = (await csms.api("PUT", "/tokens/0A1B2C3D4E", {}))["uid"]
    wanted = (
        ("/stations", "text", station.lower(), f"/stations/{station}"),
        ("/cards", "account", account.lower(), f"/cards/{card}"),
        ("/cards", "text", number, f"/cards/{card}"),
        ("/cards", "text", "0a:1b:2c:3d:4e", f"/cards/{short}"),
    )
    async with signed_in(csms, "read_only") as user:
        for path, name, text, link in wanted:
            assert link in Page(await user.post("/filter", {"_page": path, name: text}, follow_redirects=True)).links


async def test_a_mistyped_account_is_refused_beside_its_field_unless_it_is_said_to_be_new(desk):
    csms, page = desk.csms, desk.page
    await csms.api("PUT", "/accounts/anna-berg", {})
    await page.goto("/cards")
    await button(page, "Add card").first.click()
    dialog = page.locator("dialog[open]")
    await dialog.get_by_label("Card's UID").fill("04C0FFEE")
    await (account := dialog.get_by_label("Account")).fill("ana-berg")
    await account.press("Enter")
    await expect(fault(account)).to_contain_text("Did you mean “anna-berg”?")
    await look(page, "mistyped-account")
    assert (await csms.request("GET", "/accounts/ana-berg")).status_code == 404

    await dialog.get_by_label("It is new").check()
    await account.press("Enter")
    await told(page, "is added")
    assert (await csms.api("GET", "/tokens/04C0FFEE"))["account"] == "ana-berg"
