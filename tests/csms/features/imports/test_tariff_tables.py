"""Tariffs as tables."""

import io
import re
from datetime import UTC

import openpyxl
import pytest

from chassis.sheets.problems import SheetError
from chassis.sheets.reading import read_sheet
from csms.features.imports.price_columns import COLUMNS
from csms.features.imports.tariff_rows import tariff_entries
from csms.features.imports.tariffs import parsed


def read(table, prices=None, currency=None):
    sheet = read_sheet(table.replace(" / ", "\n").encode() if isinstance(table, str) else table, COLUMNS)
    entries = parsed(sheet, tariff_entries(sheet, order=None, zone=UTC, prices=prices, currency=currency))
    if sheet.mistakes:
        raise SheetError(sheet.mistakes)
    return [entry.fields["tariff"].to_json() for entry in entries]


def prices(element):
    return [(each["type"], each["price"], each.get("vat")) for each in element["price_components"]]


@pytest.mark.parametrize(
    ("table", "options"),
    [
        ("id,currency,vat,price_per_kwh_excl_vat / A,eur,20,0.5", {}),
        ("id;VAT (%);Price per kWh (incl. VAT) / A;20 %;0,60 €", {}),
        ("Tarif;MwSt.;Arbeitspreis brutto (ct/kWh);Währung / A;20;60;€", {}),
        ("Tarief;Btw;Prijs per kWh excl. btw / A;20;€ 0,50/kWh", {}),
        ("Nom;TVA;Prix kWh HT (€);Prix kWh TTC / A;20;0,50;0,60", {}),
        ("id,taxRate,pricePerKwh,createdAt / A,20,60 ct,2024-01-31", {"prices": "incl_vat", "currency": "eur"}),
    ],
)
def test_a_price_with_or_without_vat(table, options):
    [tariff] = read(table, **options)
    assert (tariff["currency"], prices(*tariff["elements"])) == ("EUR", [("ENERGY", "0.5", "20")])


def test_a_spreadsheet_keeps_a_percentage_as_a_fraction():
    book = openpyxl.Workbook()
    for row in (["id", "vat", "€/kWh net"], ["A", 0.081, 0.5]):
        book.active.append(row)
    book.active["B2"].number_format = "0.0%"
    book.save(file := io.BytesIO())
    assert prices(*read(file.getvalue())[0]["elements"]) == [("ENERGY", "0.5", "8.1")]


def test_time_bands_come_before_the_row_that_always_holds():
    [tariff] = read(
        "id;Days;From;To;after_minutes;€/kWh;Idle fee per min;Start fee;Min. price (EUR)"
        " / A;;;;;0,30;;1;2 / A;Mo-Fr;8:00;6 PM;;0,50;;; / A;;;;180;;0,10;;"
    )
    assert [(prices(each), each.get("restrictions")) for each in tariff["elements"]] == [
        (
            [("ENERGY", "0.5", None)],
            {
                "start_time": "08:00",
                "end_time": "18:00",
                "day_of_week": ["MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY"],
            },
        ),
        ([("PARKING_TIME", "6", None)], {"min_duration": 10800}),
        ([("ENERGY", "0.3", None), ("FLAT", "1", None)], None),
    ]
    assert tariff["min_price"] == {"excl_vat": "2", "incl_vat": "2"}


def test_of_the_versions_that_have_begun_only_the_latest_counts():
    versions = read("id,Valid from,€/kWh / A,2090-01-01,3 / A,2021-01-01,2 / A,2020-01-01,1")
    assert [prices(*each["elements"])[0][1] for each in versions] == ["2", "3"]


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ("id,vat,€/kWh / A,19,0.5", "--prices incl_vat or excl_vat"),
        ("id,€/kWh incl. VAT / A,0.5", "vat is missing"),
        ("id,vat,€/kWh net / A,0.19,0.5", "in percent, like 19"),
        ("id,vat,€/kWh net,€/kWh gross / A,19,0.5,0.5", "do not differ by 19%"),
        ("id,vat,€/kWh net / A,19,0.5 incl. VAT", "does not fit its column"),
        ("id,€ per hour / A,0.10/min", "does not fit its column"),
        ("id,€/kWh,Night price per kWh / A,0.5,0.3", '"Night price per kWh" is unknown'),
        ("id,€/kWh,Parking fee / A,0.5,3", '"Parking fee" is unknown'),
        ("id,€/kWh,Parking time (min) / A,0.5,30", '"Parking time (min)" is unknown'),
        ("id,€/kWh / A,39", "in cents"),
        ("id;€/kWh / A;1,250", "two ways"),
        ("id,€/kWh / A,-0.5", "0 or more"),
        ("id,price per kWh / A,$0.5", "--currency"),
        ("id,currency,price per kWh / A,EUR,£0.5", "EUR and GBP"),
        ("id,from,to,€/kWh / A,07:00,21:59,0.5 / A,22:00,07:00,0.3", "Monday at 21:59"),
        ("id,€/kWh / A,0.5 / A,0.3", "never applies"),
        ("id,€/kWh,€/h / A,0.5, / a,,3", "only by letter case"),
        ("id,currency / A,EUR", "no column holds a price"),
    ],
)
def test_what_could_give_a_wrong_price_is_refused(table, said):
    with pytest.raises(SheetError, match=re.escape(said)):
        read(table)
