"""Sessions, CDRs and monthly totals as tables."""

import csv
import io
from datetime import datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import openpyxl
import pytest
import pytest_asyncio
from sqlalchemy import select

from chassis.web.paging import all_pages
from csms.api.zones import Calendar, Calendars
from csms.features.exports.totals import Totals
from csms.store.tables import cdrs

pytestmark = pytest.mark.asyncio(loop_scope="module")


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def csms(shared_csms):
    """Four billed sessions, of which the second was corrected from 2 kWh to 3, and one unpaid."""
    charger = await shared_csms.public_charger()
    for account, start, wh in (
        ("=Depot", "2025-01-31T23:30", 1000),
        ("=Depot", "2025-02-10T10:00", 2000),
        ("Zoë", "2025-02-11T10:00", 4000),
        (None, "2025-04-01T10:00", 8000),
    ):
        card = await shared_csms.card(account=account)
        transaction = await charger.start(card, wh=0, at=f"{start}:00Z")
        await charger.stop(transaction, wh, at=f"{start[:-2]}55:00Z")
    for session in await shared_csms.items("/sessions?billing=review"):
        await shared_csms.api("POST", f"/sessions/{session['id']}/approve")
    await shared_csms.api("POST", "/sessions/2/correct", {"energy_wh": 3000})
    await charger.start("@SUM(A1)")
    return shared_csms


async def table(csms, path):
    response = await csms.request("GET", path)
    assert response.headers["content-type"] == "text/csv; charset=utf-8"
    return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))


async def test_sessions_over_several_pages_with_the_lists_filters(csms, monkeypatch):
    monkeypatch.setattr(all_pages, "__defaults__", (2,))
    rows = await table(csms, "/sessions.csv")
    assert [(row["id"], row["energy_wh"], row["account"]) for row in rows] == [
        ("5", "0", ""),
        ("4", "8000", ""),
        ("3", "4000", "Zoë"),
        ("2", "3000", "'=Depot"),
        ("1", "1000", "'=Depot"),
    ]
    assert rows[0]["token"] == "'@SUM(A1)" and rows[2]["started_at"] == "2025-02-11T11:00:00+01:00"
    for query, ids in (("", "321"), ("&time_zone=UTC", "32"), ("T00:00Z", "32")):
        assert [row["id"] for row in await table(csms, f"/sessions.csv?until=2025-03-01&since=2025-02-01{query}")] == [
            *ids
        ]
    assert await table(csms, "/sessions.csv?station=none") == []


async def test_cdrs_add_up_with_their_credits(csms):
    rows = await table(csms, "/cdrs.csv?session=2")
    assert [Decimal(row["incl_vat"]) for row in rows] == [Decimal("1.5"), -1, 1] and rows[1]["credits"] == rows[2]["id"]


async def test_a_workbook_has_numbers_and_plain_text(csms):
    sheet = openpyxl.load_workbook(io.BytesIO((await csms.request("GET", "/totals.xlsx?by=account")).content)).active
    assert [row[:7] for row in sheet.values][:2] == [
        ("month", "account", "currency", "sessions", "energy_wh", "excl_vat", "incl_vat"),
        ("2025-02", "=Depot", "EUR", 2, 4000, 1.6, 2),
    ]
    assert sheet["B2"].data_type == "s"
    *_, first = openpyxl.load_workbook(io.BytesIO((await csms.request("GET", "/sessions.xlsx")).content)).active.values
    assert (first[6], first[-1]) == (datetime(2025, 2, 1, 0, 30), "Europe/Amsterdam")  # noqa: DTZ001


async def totals(csms, query):
    found, cursor = [], ""
    while cursor is not None:
        page = await csms.api("GET", f"/totals?limit=1&cursor={cursor}&{query}")
        found += [(each["month"], each["of"], each["sessions"], each["incl_vat"]) for each in page["items"]]
        cursor = page["next"]
    return found


async def test_monthly_totals(csms):
    february = [("2025-02", "=Depot", 1, "1.50"), ("2025-02", "Zoë", 1, "2.00")]
    january, april = ("2025-01", "=Depot", 1, "0.50"), ("2025-04", None, 1, "4.00")
    assert await totals(csms, "by=account&time_zone=UTC") == [january, *february, april]
    assert await totals(csms, "by=account&first=2025-02&last=2025-03&time_zone=UTC") == february
    assert await totals(csms, "by=partner") == [("2025-02", None, 3, "4.00"), april]
    newest = await csms.app.db.one(select(cdrs).order_by(cdrs.c.number.desc()))
    assert await totals(csms, "by=location&basis=issued&time_zone=UTC") == [
        (f"{newest.issued_at:%Y-%m}", newest.location_id, 4, "8.00")
    ]


async def test_each_site_has_its_own_months_and_what_is_not_billed_is_named(csms):
    card = await csms.card(account="Far")
    far = await csms.public_charger(location=await csms.location(time_zone="Pacific/Auckland"))
    near, bare = await csms.public_charger(), await csms.charger()
    for charger in (far, near):
        for day in ("05-31", "06-15"):
            await charger.stop(await charger.start(card, wh=0, at=f"2024-{day}T20:00Z"), 1000, f"2024-{day}T21:00Z")
    await bare.stop(await bare.start(card, wh=0, at="2024-08-31T22:30Z"), 3000, "2024-08-31T23:00Z")
    await far.meter(await far.start(card, wh=0, at="2024-06-30T13:00Z"), 2000, "2024-06-30T14:00Z")
    await csms.api("POST", f"/sessions/{(await csms.sessions(far))[0]['id']}/close")

    names = ("month", "currency", "sessions", "review_sessions", "review_energy_wh", "waiting_energy_wh", "time_zone")
    assert [[row[name] for name in names] for row in await table(csms, "/totals.csv?by=account&last=2024-12")] == [
        ["2024-05", "EUR", "1", "0", "0", "0", "Europe/Amsterdam"],
        ["2024-06", "EUR", "3", "0", "0", "0", "Europe/Amsterdam, Pacific/Auckland"],
        ["2024-07", "EUR", "0", "1", "2000", "0", "Pacific/Auckland"],
        ["2024-09", "", "0", "0", "0", "3000", "Europe/Amsterdam"],
    ]
    assert [month for month, *_ in await totals(csms, "last=2024-12")] == ["2024-05", "2024-06", "2024-07", "2024-09"]
    assert len(await table(csms, "/sessions.csv?since=2024-06-01&until=2024-07-01")) == 3
    assert (await csms.api("GET", "/overview"))["time_zone"] == "Europe/Amsterdam"
    lisbon, tokyo = ZoneInfo("Europe/Lisbon"), ZoneInfo("Asia/Tokyo")
    operators = Calendars(csms.app.db, lisbon)
    assert (await operators.choose(None), await operators.choose(tokyo)) == (Calendar(lisbon), Calendar(tokyo))


async def test_a_session_that_goes_to_review_while_totals_are_read_is_under_no_other_currency(csms, monkeypatch):
    charger, first_month = await csms.public_charger(), Totals._first_month
    await charger.meter(await charger.start(await csms.card(), at="2023-03-01T13:00Z"), 2000, "2023-03-01T14:00Z")
    session = await csms.session(charger)

    async def after_closing(*arguments):
        monkeypatch.undo()
        await csms.api("POST", f"/sessions/{session['id']}/close")
        return await first_month(*arguments)

    monkeypatch.setattr(Totals, "_first_month", after_closing)
    assert await csms.items("/totals?last=2023-12") == []
    assert [(row["currency"], row["review_sessions"]) for row in await csms.items("/totals?last=2023-12")] == [
        ("EUR", 1)
    ]
