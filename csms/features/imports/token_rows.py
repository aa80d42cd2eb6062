"""What a table of tokens says: cards, and vehicles by their addresses."""

import re
from collections.abc import Callable
from itertools import chain
from typing import Any, Literal

from chassis.sheets.columns import Values, are_counted, are_own_ids
from chassis.sheets.reading import Sheet
from csms.api.values import without_address
from csms.core.customers import CardStatus, VehicleStatus
from csms.core.stored_ids import StoredIds, is_vid
from csms.core.tokens import Mac, TokenKind, TokenReader, is_seven_bytes, may_be_mac
from csms.features.imports import cells, validity
from csms.features.imports.cells import words
from csms.features.imports.records import Entry, once_each
from csms.features.imports.report import row_note
from csms.features.imports.validity import Validity, ValidityColumns, ValidityReader

SixBytes = Literal["cards", "vehicles"]

# SteVe's database has no status: a card that may have no transaction is blocked, and -1 is no limit.
_STEVE_COUNT = "max_active_transaction_count"
_UID = re.compile(r"(?i)vid\b.*|(?:0x)?(?:[0-9a-f]{2}[-:. ]?){4,10}|[0-9a-f]{64}")


def _are_uids(values: Values) -> bool:
    """Tell whether these look like what readers send, and unlike the numbers that are printed or given out in turn."""
    uids = [value for value in values if _UID.fullmatch(value)]
    if not uids or 2 * len(uids) < len(values):
        return False
    digits = [re.sub("[-:. ]", "", uid) for uid in uids]
    if not all(map(str.isdecimal, digits)):
        return True
    return any(each.startswith("0") for each in digits) and not are_counted(list(map(int, digits)))


COLUMNS = ValidityColumns(
    {
        "uid": words(
            "id tag, ocpp id tag, ocpp tag, id token, card uid, rfid uid, token uid, tag uid, chip uid, uid hex, "
            "karten uid, auth id, authentication id, rfid, rfid tag, rfid code, token"
        ),
        "mac": ["mac address", "evcc id"],
        "account": words(
            "account id, customer, customer id, customer number, customer no, kundennummer, kundennr, klantnummer, "
            "numéro client, numéro de client, account name, customer name, owner, kunde, klant, client, "
            "user id, user pk"
        ),
        **validity.HEADINGS,
        "status": [*validity.HEADINGS["status"], "state"],
        "account_blocked": [],
        "label": words(
            "note, description, comment, name, card label, card name, notes, bezeichnung, beschreibung, bemerkung, "
            "kommentar, omschrijving, opmerking, naam, libellé, commentaire, nom, visual number, visual id"
        ),
        "group": ["parent id tag", "group id", "group id token", "parent id"],
        "locations": words("location, location id, sites, standort, standorte, locatie, locaties"),
        "max_sessions": [],
        _STEVE_COUNT: [],
        "priority": ["charging priority"],
        "limits.energy_wh": [],
        "limits.seconds": [],
        "limits.cost": [],
    },
    keys=["uid", "mac"],
    shown=["account", "label", "group"],
    vague=dict.fromkeys(words("tag id, rfid id, chip id, internal card id, tag, card"), are_own_ids)
    | dict.fromkeys(
        words(
            "token id, card id, badge id, badge, id, identifier, card number, card no, rfid number, "
            "serial number, karte, karten id, kartennummer, kartennr, ladekarte, seriennummer, laadpas, pas id, "
            "pasnummer, kaartnummer, carte, identifiant, numéro de carte, numéro de badge"
        ),
        _are_uids,
    ),
    several=validity.HEADINGS,
)


def token_entries(
    sheet: Sheet,
    valid: ValidityReader,
    reader: TokenReader,
    ids: StoredIds,
    vid: Callable[[Mac], str],
    six_bytes: SixBytes | None,
) -> tuple[list[Entry], list[Entry]]:
    """Return each card once, and each vehicle, which is known by its `vid` from here on."""
    readers: cells.Readers = {
        "uid": lambda cell: _token(cell, reader, ids, six_bytes),
        "mac": lambda cell: _token(cell if cell[:3].lower() == "vid" else f"VID:{cell}", reader, ids, six_bytes),
        "account": cells.text(255, lambda id: ids.name(without_address(id))),
        **valid.readers,
        "account_blocked": cells.flag,
        "label": cells.text(255),
        "group": cells.text(20, lambda name: ids.group(without_address(name))),
        "locations": lambda cell: tuple(sorted({part.strip() for part in re.split("[,;|\n]", cell)} - {""})),
        "max_sessions": cells.whole(1, 100_000),
        _STEVE_COUNT: cells.whole(-(10**8), 100_000),
        "priority": cells.whole(-9, 9),
        "limits.energy_wh": cells.whole(1, 10**9),
        "limits.seconds": cells.whole(1, 10**8),
        "limits.cost": lambda cell: cells.number(cell, "", lambda cost: cost > 0, "an amount above 0"),
    }

    def split(number: int, values: dict[str, Any]) -> list[tuple[bool, Entry]]:
        tokens = [values.pop(name) for name in ("uid", "mac") if name in values]
        if not tokens:
            raise ValueError("uid is empty")
        said = valid.pop(values)
        if (count := values.pop(_STEVE_COUNT, -1)) == 0:
            said = Validity(True, said.dates)
        elif count > 0:
            values.setdefault("max_sessions", count)
        return [
            (True, Entry(number, vid(token), _vehicle(values, said)))
            if isinstance(token, Mac)
            else (False, Entry(number, token, _card(values, said)))
            for token in tokens
        ]

    found = list(chain.from_iterable(cells.read_rows(sheet, readers, split)))
    cards = once_each(sheet, (entry for is_vehicle, entry in found if not is_vehicle), "card")
    if hidden := [entry.number for entry in cards if is_vid(entry.id)]:
        sheet.notes.append(row_note("Cards that are kept only as a VID, and go on no local list", hidden))
    return cards, once_each(sheet, (entry for is_vehicle, entry in found if is_vehicle), "vehicle")


def _card(values: dict[str, Any], said: Validity) -> dict[str, Any]:
    status = {} if said.blocked is None else {"status": CardStatus.BLOCKED if said.blocked else CardStatus.ACTIVE}
    return values | said.dates | status


def _vehicle(values: dict[str, Any], said: Validity) -> dict[str, Any]:
    # Enrolling it all the same would let it charge in more places than the row allows.
    if values.get("locations"):
        raise ValueError("a vehicle cannot have locations; empty that cell")
    own: dict[str, Any] = {name: values[name] for name in ("account", "label") if name in values}
    blocked = said.undated("a vehicle")
    return own if blocked is None else own | {"status": VehicleStatus.REVOKED if blocked else VehicleStatus.GRANTED}


def _token(cell: str, reader: TokenReader, ids: StoredIds, six_bytes: SixBytes | None) -> str | Mac:
    if is_vid(cell.upper()):
        return cell.upper()
    token = reader.read(cell)
    if token.kind is TokenKind.UNREADABLE:
        raise ValueError("is not a vehicle's own address: that has 12 or 16 hex digits, and is no placeholder")
    if token.mac and (token.kind is TokenKind.VEHICLE or six_bytes == "vehicles"):
        return token.mac
    # Few addresses have no letter in them, and any long list of real cards has some that end with a zero byte.
    if six_bytes != "cards" and may_be_mac(cell) and not (cell.isdecimal() or is_seven_bytes(cell)):
        raise ValueError("may be a card or a vehicle; put VID: before a vehicle, or say which with --six-bytes")
    if not cell.isascii() or (" " in cell and not re.fullmatch(r"(?:[0-9A-Fa-f]{2,4} )+[0-9A-Fa-f]{2,4}", cell)):
        raise ValueError("is no card's uid, which is ASCII with no spaces")
    return without_address(ids.card(cells.identifier(36)(cell)))
