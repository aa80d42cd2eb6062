"""Sessions, CDRs and monthly totals as tables."""

import csv
import io
from decimal import Decimal

import openpyxl
import pytest
import pytest_asyncio
from sqlalchemy import select

from chassis.web.paging import all_pages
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
    assert rows[0]["token"] == "'@SUM(A1)" and rows[2]["started_at"] == "2025-02-11T10:00:00Z"
    assert [row["id"] for row in await table(csms, "/sessions.csv?since=2025-02-01&until=2025-03-01")] == ["3", "2"]
    assert await table(csms, "/sessions.csv?station=none") == []


async def test_cdrs_add_up_with_their_credits(csms):
    rows = await table(csms, "/cdrs.csv?session=2")
    assert [Decimal(row["incl_vat"]) for row in rows] == [Decimal("1.5"), -1, 1] and rows[1]["credits"] == rows[2]["id"]


async def test_a_workbook_has_numbers_and_plain_text(csms):
    sheet = openpyxl.load_workbook(io.BytesIO((await csms.request("GET", "/totals.xlsx?by=account")).content)).active
    assert list(sheet.values)[:2] == [
        ("month", "account", "currency", "sessions", "energy_wh", "excl_vat", "incl_vat"),
        ("2025-01", "=Depot", "EUR", 1, 1000, 0.4, 0.5),
    ]
    assert sheet["B2"].data_type == "s"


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
    assert await totals(csms, "by=account") == [january, *february, april]
    assert await totals(csms, "by=account&first=2025-02&last=2025-03") == february
    assert await totals(csms, "by=partner&time_zone=Europe/Amsterdam") == [("2025-02", None, 3, "4.00"), april]
    newest = await csms.app.db.one(select(cdrs).order_by(cdrs.c.number.desc()))
    assert await totals(csms, "by=location&basis=issued") == [
        (f"{newest.issued_at:%Y-%m}", newest.location_id, 4, "8.00")
    ]
