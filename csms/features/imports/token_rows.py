"""What a table of tokens says: cards, and vehicles by their addresses."""

import re
from collections.abc import Callable, Sequence
from itertools import chain
from typing import Any, Literal

from chassis.sheets.columns import Values, are_counted, are_own_ids, plain
from chassis.sheets.problems import SheetError, quoted
from chassis.sheets.reading import NOTHING, Sheet
from csms.api.values import without_address
from csms.core.customers import CardStatus, VehicleStatus
from csms.core.stored_ids import StoredIds, is_vid
from csms.core.tokens import Mac, TokenKind, TokenReader, is_seven_bytes, may_be_mac
from csms.features.imports import cells, validity
from csms.features.imports.cells import words
from csms.features.imports.records import Entry, once_each
from csms.features.imports.report import row_note
from csms.features.imports.validity import STEVE_COUNT, Validity, ValidityColumns, ValidityReader
from roaming.uids import without_separators

SixBytes = Literal["cards", "vehicles"]

_VEHICLE_TYPES = {"macaddress", "mac", "evccid", "autocharge"}
_NO_CARD_TYPES = {"keycode", "pin", "pincode", "noauthorization"}
_NOT_GIVEN = re.compile(r"(?i)\W+|tb[acd]|none|n\.?/?a\.?|unknown|missing|pending|lost|keine?|fehlt|geen|aucune?")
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


class _TokenColumns(ValidityColumns):
    def places(self, header: Sequence[str], values: Callable[[int], Values], row: int | None) -> dict[str, int]:
        """To some systems, `uid` is the user's id."""
        places = super().places(header, values, row)
        if "uid" not in places or self.is_named(heading := header[places["uid"]]):
            return places
        uids = values(places["uid"])
        others = (values(place) for place, each in enumerate(header) if not self.find(each))
        numbered = len(uids) > 1 and set(uids) == set(map(str, range(1, len(uids) + 1)))
        if numbered or (not are_own_ids(uids) and any(map(_are_uids, others))):
            detail = (
                "may hold row numbers or another system's own ids; name the column of uids with --column HEADING=uid"
            )
            raise SheetError(f"the column {quoted(heading)} {detail}", row)
        return places


COLUMNS = _TokenColumns(
    {
        "uid": words(
            "id tag, ocpp id tag, ocpp tag, id token, card uid, rfid uid, token uid, tag uid, chip uid, uid hex, "
            "karten uid, nfc uid, rfid hex, rfid, rfid tag, rfid code, token"
        ),
        "mac": ["mac address", "evcc id"],
        "type": words("id token type, token type, tag type"),
        "account": words(
            "account id, customer, customer id, customer number, customer no, kundennummer, kundennr, klantnummer, "
            "numéro client, numéro de client, account name, customer name, owner, kunde, klant, client, "
            "user id, user pk"
        ),
        **validity.HEADINGS,
        "status": [*validity.HEADINGS["status"], "state"],
        "account_blocked": [],
        "label": words(
            "note, description, comment, name, card label, card name, rfid name, notes, bezeichnung, beschreibung, "
            "bemerkung, kommentar, omschrijving, opmerking, naam, libellé, commentaire, nom, visual number, visual id"
        ),
        "group": ["parent id tag", "group id", "group id token", "parent id"],
        "locations": words("location, location id, sites, standort, standorte, locatie, locaties"),
        "max_sessions": [],
        STEVE_COUNT: [],
        "priority": ["charging priority"],
        "limits.energy_wh": [],
        "limits.seconds": [],
        "limits.cost": [],
    },
    keys=["uid", "mac"],
    shown=["account", "label", "group"],
    vague=dict.fromkeys(words("tag id, rfid id, chip id, nfc id, internal card id, tag, card"), are_own_ids)
    | dict.fromkeys(
        words(
            "token id, card id, badge id, badge, id, identifier, card number, card no, rfid number, "
            "serial number, karte, karten id, kartennummer, kartennr, ladekarte, seriennummer, laadpas, pas id, "
            "pasnummer, kaartnummer, carte, identifiant, numéro de carte, numéro de badge, auth id, authentication id, "
            "rfid card, rfid key, rfid no, rfid nummer, rfid nr, rfid karte, rfid chip, rfid pas, badge rfid, "
            "carte rfid, chip, chip number, chipnummer, tag number, badge number, transponder"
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
        "mac": lambda cell: _token(_as_vehicle(cell), reader, ids, six_bytes),
        "account": cells.text(255, lambda id: ids.name(without_address(id))),
        "type": _type,
        **valid.readers,
        "account_blocked": cells.flag,
        "label": cells.prose(255),
        "group": cells.text(20, lambda name: ids.group(without_address(name))),
        "locations": lambda cell: tuple(sorted({part.strip() for part in re.split("[,;|\n]", cell)} - {""})),
        "max_sessions": cells.whole(1, 100_000),
        STEVE_COUNT: cells.whole(-(10**8), 100_000),
        "priority": cells.whole(-9, 9),
        "limits.energy_wh": cells.whole(1, 10**9),
        "limits.seconds": cells.whole(1, 10**8),
        "limits.cost": lambda cell: cells.number(cell, "", lambda cost: cost > 0, "an amount above 0"),
    }

    def split(number: int, values: dict[str, Any]) -> list[tuple[bool, Entry]]:
        tokens = [values.pop(name) for name in ("uid", "mac") if name in values]
        if not tokens:
            raise ValueError("uid is empty")
        values.pop("type", None)
        said = valid.pop(values)
        if (count := values.pop(STEVE_COUNT, -1)) == 0:
            said = Validity(True, said.dates)
        elif count > 0:
            values.setdefault("max_sessions", count)
        return [
            (True, Entry(number, vid(token), _vehicle(values, said)))
            if isinstance(token, Mac)
            else (False, Entry(number, token, _card(values, said)))
            for token in tokens
        ]

    _apply_types(sheet)
    found = list(chain.from_iterable(cells.read_rows(sheet, readers, split)))
    cards = once_each(sheet, (entry for is_vehicle, entry in found if not is_vehicle), "card")
    if hidden := [entry.number for entry in cards if is_vid(entry.id)]:
        sheet.notes.append(row_note("Cards that are kept only as a VID, and go on no local list", hidden))
    return cards, once_each(sheet, (entry for is_vehicle, entry in found if is_vehicle), "vehicle")


def _type(cell: str) -> None:
    if validity.barring([cell]):
        raise ValueError("is a status; say so with --column HEADING=status")


def _apply_types(sheet: Sheet) -> None:
    """A PIN must not be stored as a card, nor a vehicle's address."""
    typed = [(row, plain(row.cells.get("type", ""))) for row in sheet.rows]
    for row, kind in typed:
        if kind in _VEHICLE_TYPES and (uid := row.cells.get("uid", "")) not in NOTHING and not is_vid(uid.upper()):
            row.cells["uid"] = _as_vehicle(uid)
    if left_out := [row.number for row, kind in typed if kind in _NO_CARD_TYPES]:
        sheet.rows = [row for row, kind in typed if kind not in _NO_CARD_TYPES]
        sheet.notes.append(row_note("Left out, since a PIN or a start button is no card", left_out))


def _as_vehicle(cell: str) -> str:
    return cell if cell[:3].lower() == "vid" else f"VID:{cell}"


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
    if len(parts := re.split("[,;/|+& ]+", cell)) > 1 and all(map(_UID.fullmatch, parts)):
        raise ValueError("holds several cards; give each its own row")
    bare = without_separators(cells.identifier(36)(cell))
    if not bare.isascii() or (" " in bare and not re.fullmatch(r"(?:[0-9A-Fa-f]{2,4} )+[0-9A-Fa-f]{2,4}", bare)):
        raise ValueError("is no card's uid, which is ASCII with no spaces")
    if _NOT_GIVEN.fullmatch(cell):
        raise ValueError("is no card's uid; fill it in, or remove this row")
    return without_address(ids.card(cell))
