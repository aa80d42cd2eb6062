"""What other systems' columns are taken for. No server is needed to read a table."""

import re
from datetime import UTC, datetime

import pytest

from chassis.sheets.problems import SheetError
from chassis.sheets.reading import read_sheet
from csms.features.imports import accounts, station_rows, token_rows
from csms.features.imports.passwords import read_password
from csms.features.imports.validity import ValidityReader

UUID = "0b9e4c52-7d0a-4f5e-9a3b-6c1d2e3f4a5b"
CARDS, STATIONS = token_rows.COLUMNS, station_rows.COLUMNS


def read(columns, text, *named):
    return read_sheet(text.replace(" / ", "\n").encode(), columns.naming(named))


@pytest.mark.parametrize(
    ("columns", "text", "heading"),
    [
        (CARDS, "ID,Card number / 1,04A1B2C3 / 2,04A1B2C4", "Card number"),
        (CARDS, "#,No,pk,RFID / 1,1,1,4711", "RFID"),
        (CARDS, f"id,idToken / {UUID},ABC", "idToken"),
        (CARDS, "id,Card number / 04:A1:B2:C3,5001", "id"),
        (CARDS, "id / 04718293 / 93017264", "id"),
        (CARDS, "Badge,id / B-17,04A1B2C3 / Total,1", "id"),
        (CARDS, "Kartennummer,Tag ID / 04A1B2C3,0A0B0C0D", "Tag ID"),
        (CARDS, "tag_id,Pasnummer / 17,04A1B2C3", "Pasnummer"),
        (CARDS, "uid / 17 / 4711", "uid"),
        (CARDS, "Auth ID,Chip ID / NL-ABC-C00001,04A1B2C3", "Chip ID"),
        (CARDS, "Kartennummer,RFID-Nummer / DE-ABC-C00001,04-A1-B2-C3", "RFID-Nummer"),
        (STATIONS, "id,name / 1001,Gate / 1002,Yard", "id"),
        (STATIONS, "id,chargePointModel / CP1,Eve", "id"),
        (CARDS, "uid,type,whitelist / A1,RFID,ALLOWED / A2,RFID,ALLOWED", "uid"),
        (STATIONS, "id,chargeBoxId / 1,2", "chargeBoxId"),
        (STATIONS, f"ID,Charge point ID / {UUID},CP1", "Charge point ID"),
        (STATIONS, "id,Station / CP1,Main gate", "id"),
        (STATIONS, "id / 007 / 008", "id"),
        (STATIONS, "id / 18230417 / 20114593", "id"),
    ],
)
def test_the_column_that_holds_the_id(columns, text, heading):
    assert read(columns, text).headings[columns.keys[0]] == heading


@pytest.mark.parametrize(
    ("columns", "text", "said"),
    [
        *(
            (columns, f"{heading},Model / {first},A / {second},B", f'--column "{heading}=')
            for columns, heading in ((CARDS, "ID"), (CARDS, "Tag ID"), (STATIONS, "id"), (STATIONS, "Station ID"))
            for first, second in ((1, 2), (10482211, 10482215), (UUID, UUID[::-1].replace("-", "")), ("#7", "#9"))
        ),
        (STATIONS, "id,name / 1,CP-A / 2,CP-B", "row numbers"),
        (CARDS, "UID,Name / 2,A / 1,B", "row numbers"),
        (CARDS, "uid,Nøkkel / 17,04A1B2C3", "row numbers"),
        (CARDS, "uid,Name,Notes / A1,Ada, / A2,Bob,Lost in March", "add a column status"),
        (CARDS, "uid,Lifecycle / A1,In use / A2,Reported lost", "may say what is valid"),
        (CARDS, "uid,Paused / A1,yes", "may say what is valid"),
        (CARDS, "uid,Session permitted / A1,no", "may say what is valid"),
        (accounts.COLUMNS, "ID,Customer number / 1,K-7001", "may each hold the id"),
        (CARDS, "id / 00000001 / 00000002", "row numbers"),
        (CARDS, "id / 64b7f0c2a1d3e4f5a6b7c8d9", "row numbers"),
        (CARDS, "Card number / NL-ABC-012345-6", "row numbers"),
        (CARDS, "No,Name / 1,A", "--column HEADING=uid"),
        (CARDS, "uid,id_tag / 17,04A1B2C3", "may each hold the uid"),
        (CARDS, "id,Card number / 0A0B0C0D,04A1B2C3", "may each hold the uid"),
        (CARDS, "Card,id / NL-17,04A1B2C3", "may each hold the uid"),
        (CARDS, "uid,status,Reported stolen / A1,active,x", '"Reported stolen=ignore"'),
        (CARDS, "uid,expires,Ważna do / A1,never,31.01.2020", "may say what is valid"),
        (CARDS, "uid,Suljettu / A1,true", "may say what is valid"),
        (CARDS, "uid,Lifecycle / A1,In use / A2,Cancelled", "may say what is valid"),
        (CARDS, "uid,blocked,Revoekd / A1,no,maybe", "rename it to blocked"),
        (STATIONS, "id,Lifecycle / A1,Decommissioned", "may bar stations"),
        *(
            (STATIONS, f"id,{each} / A1,{'0a' * 20}", "hashed")
            for each in ("password_hash", "Password (SHA-1)", "Salt")
        ),
    ],
)
def test_what_is_unclear_is_refused(columns, text, said):
    with pytest.raises(SheetError, match=re.escape(said)):
        read(columns, text)


def test_the_user_has_the_last_word():
    sheet = read(CARDS, "#,uid,Spärrad,Gold / 1,A,ja,ja", "#=uid", "spärrad = Blocked", "Gold=ignore")
    assert (sheet.headings, sheet.ignored) == ({"uid": "#", "blocked": "Spärrad"}, ["uid", "Gold"])
    for named, said in (("Chip=label", "not among the headings"), ("uid=chip", "The meanings are uid, ")):
        with pytest.raises(SheetError, match=said):
            read(CARDS, "uid / A", named)


@pytest.mark.parametrize(
    ("text", "used"),
    [
        (
            "ocpp_tag_pk,id_tag,parent_id_tag,expiry_date,max_active_transaction_count,note,created_at,inTransaction"
            " / 1,A,NULL,NULL,1,B,2024-01-31T10:00Z,false",
            "uid group expires_at max_active_transaction_count label",
        ),
        (
            "id,idToken,idTokenType,status,cacheExpiryDateTime,chargingPriority,concurrentTransaction,tenantId,updatedAt"
            " / 1,A,ISO14443,Accepted,,1,false,1,2024-01-31",
            "uid type status expires_at priority",
        ),
        (
            "country_code,party_id,uid,type,contract_id,visual_number,issuer,valid,whitelist,last_updated"
            " / NL,ABC,A,RFID,NLABCC1,17,Abc,true,ALLOWED,2024-01-31",
            "uid type label active",
        ),
        ("idTag,maxActiveTransactionCount,activeTransactionCount / A,1,0", "uid max_active_transaction_count"),
        ("uid,Notes,Company car,Email validated,Customer since / A,Replaces a lost card,no,no,1.2.2020", "uid label"),
        ("uid,Status,Notes / A,active,Lost", "uid status label"),
        ("uid,label / A,Lost", "uid label"),
        ("Nr.;RFID;Kundennr.;Gültig ab;Zuletzt genutzt;Fahrzeug / 1;A;7;;1.2.2024;Golf 2020", "uid account valid_from"),
    ],
)
def test_exports_of_other_systems(text, used):
    assert list(read(CARDS, text).headings) == used.split()


def day(year):
    return datetime(year, 1, 31, tzinfo=UTC)


@pytest.mark.parametrize(
    ("text", "blocked", "dates"),
    [
        *((f"{heading} / yes", True, {}) for heading in ("Cancelled", "is_deleted", "Lost?", "Résilié", "Opgezegd")),
        *((f"Status / {word}", True, {}) for word in ("Revoked", "EXPIRED", "gekündigt", "Pending", "perdue")),
        ("Status,Enabled,Revoked,Lost / Active,1,no,x", True, {}),
        ("Status,Revoked,Deactivated at / Accepted,no,NULL", False, {}),
        ("Active,Label / ,A / B,x,B", True, {}),
        ("Deactivated at / 2020-01-31 10:00", True, {}),
        ("Cancelled on,Valid to / 2090-01-31,2091-01-31", None, {"expires_at": day(2090)}),
        ("Ends,Expires / 2020-01-31 00:00,never", None, {"expires_at": day(2020)}),
        ("Status,Starts,Valid from / Pending,31.01.2090,2020-01-31", None, {"valid_from": day(2090)}),
        ("Valid (from) / 2090-01-31", None, {"valid_from": day(2090)}),
    ],
)
def test_the_strictest_column_wins(text, blocked, dates):
    sheet = read(CARDS, "uid," + text.replace(" / ", " / A,", 1))
    valid, cells = ValidityReader(sheet, None, UTC), sheet.rows[0].cells
    keys = [key for key in cells if key.split()[0] in valid.readers and cells[key] not in ("", "NULL")]
    said = valid.pop({key: valid.readers[key.split()[0]](cells[key]) for key in keys})
    assert (said.blocked, said.dates) == (blocked, dates)


@pytest.mark.parametrize(
    "cell",
    [
        *(
            "$2a$10$" + "N9qo8uLO" * 6,
            "$argon2id$v=19$m=65536,t=3,p=4$c2FsdA$aGFzaA",
            "$6$salt$hash",
            "$P$B" + "x" * 30,
        ),
        *("pbkdf2_sha256$600000$salt$aGFzaA==", "PBKDF2:1000:64:sha512:0a1b:2c3d", "scrypt:32768:8:1$salt$0a1b"),
        *("{SSHA}aGFzaGhhc2g=", "{bcrypt}$2a$10$abc", "*" + "0A" * 20, "salt:" + "0a" * 20, "0a" * 32, "A" * 43 + "="),
        *("****", "ab******yz", "••••••••", "xxxxxxxx", "[REDACTED]"),
    ],
)
def test_a_hash_or_a_mask_is_no_password(cell):
    with pytest.raises(ValueError, match=r"a hash|masked"):
        read_password(cell, vouched_for=False, keys=True)


def test_real_passwords_pass():
    for cell in ("0a1B" * 10, "0a" * 16, "$ecret$2031", "{curly}braces", "sha1la-la-la:1", "two**stars"):
        assert read_password(cell, vouched_for=False, keys=True) == cell
    assert read_password("0a" * 32, vouched_for=True, keys=False)
