"""What a table of stations says. A station with several connectors has a row for each."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import UTC
from functools import partial
from itertools import product
from typing import Any

from chassis.masking import mask_typed
from chassis.sheets.columns import Columns, Match, Values, are_own_ids, plain
from chassis.sheets.documents import Document
from chassis.sheets.problems import quoted
from chassis.sheets.reading import Sheet
from csms.api.values import without_address, without_vid
from csms.core.errors import InvalidError
from csms.core.stations import MAX_EVSES, MAX_ID_LENGTH, Connector, Evse, check_station_id
from csms.core.stored_ids import StoredIds
from csms.features.imports import cells, validity
from csms.features.imports.cells import words
from csms.features.imports.passwords import HASH_HEADING, read_password
from csms.features.imports.records import Entry
from csms.features.imports.validity import ValidityReader

_VALIDITY = {name: validity.HEADINGS[name] for name in ("blocked", "active")}


class _StationColumns(Columns):
    def recognise(self, heading: str) -> Match | None:
        return None if HASH_HEADING.search(plain(heading)) else super().recognise(heading)

    def places(self, header: Sequence[str], values: Callable[[int], Values], row: int | None) -> dict[str, int]:
        """In a table of our own, `id` is the station's. Only what may be row numbers is doubted there."""
        ids = [place for place, heading in enumerate(header) if heading.casefold() == "id"]
        ours = ids and not self._named and (self.are_ours(header) or "has_password" in header)
        if ours and all(re.fullmatch("[0-9]{3,17}", id) for id in values(ids[0])):
            return self.naming(["id=id"]).places(header, values, row)
        return super().places(header, values, row)

    def doubt(self, heading: str, values: Values) -> str | None:
        if HASH_HEADING.search(name := plain(heading)):
            return "says that passwords are hashed, and stations need the passwords themselves; put those in its place"
        if re.search("passw|pwd|kennwort|wachtwoord|secret|auth.*key", name) and not re.search("chang|updat", name):
            return "is unknown; rename it to password"
        if re.search("block|sperr|delet|disabled|decommission|deactivat", name) or validity.bars(values):
            return "is unknown, and may bar stations, which an import admits; rename it to blocked or admitted"
        return None


COLUMNS = _StationColumns(
    {
        "id": words(
            "charge box id, charge box identity, charge point identity, ocpp id, ocpp identity, ocpp connection name, "
            "identity, station identity, charge point identifier, charger identity"
        ),
        "admitted": ["registration status"],
        **_VALIDITY,
        "name": words("station name, charger name, charge point name, description, bezeichnung, naam, nom"),
        "location_id": words("location, site, site id, standort, standort id, locatie"),
        "tariff_id": words("tariff, tarif, tarief"),
        "group": words("gruppe, groep, groupe"),
        "password": words(
            "authorization key, auth key, basic auth password, auth password, ocpp password, pwd, passwort, kennwort, "
            "wachtwoord, mot de passe"
        ),
        "has_password": [],
        "security_profile": [],
        "free_vend": [],
        "web_payment": [],
        "priority": [],
        "evse": ["evse number"],
        "evse_id": ["evse id external"],
        "connector": ["connector id", "connector number"],
        "standard": words("connector type, plug, plug type, steckertyp, stekkertype, type de prise"),
        "format": ["connector format"],
        "power_type": ["current type"],
        "max_voltage": words("voltage, volts, spannung, spanning, tension"),
        "max_amperage": words("amperage, amps, current, max current, stromstärke"),
        "max_kw": words("kw, power kw, max power kw, leistung kw, vermogen kw, puissance kw"),
        "max_electric_power": [],
    },
    keys=["id"],
    shown=["id", "name", "group"],
    vague=dict.fromkeys(
        words(
            "station id, charge point id, charger id, charging station id, id, station, charge point, charger, "
            "ladestation, ladestation id, ladepunkt id, wallbox id, laadpaal, laadpaal id, borne, id borne"
        ),
        are_own_ids,
    ),
    several=_VALIDITY,
)

_STANDARDS = {
    "IEC_62196_T2": ["type 2", "mennekes"],
    "IEC_62196_T2_COMBO": ["ccs", "ccs2", "combo 2"],
    "IEC_62196_T1": ["type 1", "j1772"],
    "IEC_62196_T1_COMBO": ["ccs1", "combo 1"],
    "DOMESTIC_F": ["schuko"],
}
_OTHER_STANDARDS = (
    "CHADEMO CHAOJI GBT_AC GBT_DC IEC_62196_T3A IEC_62196_T3C IEC_60309_2_single_16 IEC_60309_2_three_16 "
    "IEC_60309_2_three_32 IEC_60309_2_three_64 NEMA_5_20 NEMA_6_30 NEMA_6_50 NEMA_10_30 NEMA_10_50 NEMA_14_30 "
    "NEMA_14_50 PANTOGRAPH_BOTTOM_UP PANTOGRAPH_TOP_DOWN TESLA_R TESLA_S"
)
_ALL_STANDARDS = [*_STANDARDS, *_OTHER_STANDARDS.split(), *(f"DOMESTIC_{letter}" for letter in "ABCDEFGHIJKLMNO")]
_POWER_TYPES = ["AC_1_PHASE", "AC_2_PHASE", "AC_2_PHASE_SPLIT", "AC_3_PHASE", "DC"]
_CONNECTOR = ("standard", "format", "power_type", "max_voltage", "max_amperage")


def _station_id(cell: str) -> str:
    without_vid(cell)
    try:
        return check_station_id(cells.identifier(MAX_ID_LENGTH)(cell))
    except InvalidError:
        raise ValueError("holds a slash, or nothing but dots") from None


def _admitted(cell: str) -> bool:
    if cell.casefold() == "accepted" or (cells.is_flag(cell) and cells.flag(cell)):
        return True
    raise ValueError("is not yes or Accepted, and an import admits every station in it; remove this row")


_READERS: cells.Readers = {
    "id": _station_id,
    "admitted": _admitted,
    "name": cells.prose(255, str),
    "location_id": cells.identifier(255),
    "tariff_id": cells.identifier(255),
    "group": cells.text(64, without_address),
    "has_password": cells.flag,
    "security_profile": cells.whole(0, 3),
    "free_vend": cells.flag,
    "web_payment": cells.flag,
    "priority": cells.whole(-9, 9),
    "evse": cells.whole(1, MAX_EVSES),
    "evse_id": cells.identifier(48),
    "connector": cells.whole(1, 16),
    "standard": cells.choice(
        {spelling: name for name in _ALL_STANDARDS for spelling in [name, *_STANDARDS.get(name, ())]},
        "one of OCPI's, like IEC_62196_T2, or Type 2, CCS or CHAdeMO",
    ),
    "format": cells.choice({"socket": "SOCKET", "cable": "CABLE", "tethered": "CABLE"}, "socket or cable"),
    "power_type": cells.choice(
        {name: name for name in _POWER_TYPES} | {"ac1": "AC_1_PHASE", "ac3": "AC_3_PHASE"}, " or ".join(_POWER_TYPES)
    ),
    "max_voltage": cells.whole(12, 2000, "v"),
    "max_amperage": cells.whole(1, 5000, "a"),
    "max_kw": cells.kilowatts,
    "max_electric_power": cells.whole(1, 10**7, "w"),
}


def unfold(station: Document) -> Iterator[Document]:
    """Yield a row for each connector of a station as our API gives it."""
    own = {name: value for name, value in station.items() if name not in ("evses", "connectors")}
    yield own
    for evse in _objects(station.get("evses")):
        for connector in _objects(evse.get("connectors")) or [{}]:
            numbers = {"evse": evse.get("id"), "evse_id": evse.get("evse_id"), "connector": connector.get("id")}
            yield own | {name: value for name, value in connector.items() if name != "id"} | numbers


def _objects(value: object) -> list[Document]:
    return [each for each in value if isinstance(each, dict)] if isinstance(value, list) else []


def station_entries(sheet: Sheet, columns: Columns, ids: StoredIds) -> list[Entry]:
    """Return each station once, with its EVSEs by their numbers in the field `evses`."""
    heading = sheet.headings.get("password", "")
    keys = "key" in plain(heading) or columns.are_ours([*sheet.headings.values(), *sheet.ignored])
    password = partial(read_password, vouched_for=columns.is_named(heading), keys=keys)
    _leave_out_partial_connectors(sheet, columns)
    # Whichever way a date is read, it bars the station or is refused.
    valid = ValidityReader(sheet, None, UTC)
    found: dict[str, Entry] = {}

    def add(number: int, values: dict[str, Any]) -> None:
        id = cells.pop_id(values)
        if valid.pop(values).undated("a station"):
            raise ValueError("this station is barred, and an import admits every station in it; remove this row")
        if sheet.code_page_guessed and not values.get("password", "").isascii():
            raise ValueError("a guess at the encoding could change this password; name it with --encoding")
        values.pop("admitted", None)
        if values.get("security_profile") == 0:  # SteVe's for none
            del values["security_profile"]
        if "name" in values:
            values["name"] = mask_typed(values["name"], but=id)
        if "group" in values:
            values["group"] = ids.name(values["group"])
        station = found.setdefault(id, Entry(number, id, {"evses": {}}))
        _add_evse(station.fields["evses"], values)
        for name, value in values.items():
            if station.fields.setdefault(name, value) != value:
                raise ValueError(f"{name} differs between this station's rows, from row {station.number} on")

    list(cells.read_rows(sheet, {**_READERS, **valid.readers, "password": password}, add))
    return list(found.values())


def _leave_out_partial_connectors(sheet: Sheet, columns: Columns) -> None:
    """Other systems list a plug or a power, and not all that OCPI needs of a connector."""
    given = {
        name: sheet.headings[name] for name in (*_CONNECTOR, "max_kw", "max_electric_power") if name in sheet.headings
    }
    missing = [name for name in _CONNECTOR if name not in given]
    if given and missing and not any(columns.are_ours([each]) or columns.is_named(each) for each in given.values()):
        left_out = ", ".join(quoted(sheet.headings.pop(name)) for name in given)
        sheet.notes.append(f"Ignored {left_out}, since a connector also needs {', '.join(missing)}.")
        for row, name in product(sheet.rows, given):
            del row.cells[name]


def _add_evse(evses: dict[int, Evse], values: dict[str, Any]) -> None:
    if "max_kw" in values:
        values["max_electric_power"] = values.pop("max_kw")
    plug = {name: values.pop(name) for name in (*_CONNECTOR, "max_electric_power") if name in values}
    number, connector_id, evse_id = (values.pop(name, None) for name in ("evse", "connector", "evse_id"))
    if not (plug or number or connector_id or evse_id):
        return
    if number is None:
        # As on OCPP 1.6, where connector n is EVSE n.
        number, connector_id = connector_id or 1, 1
    evse = evses.get(number, Evse(number))
    if evse_id and evse.evse_id not in (None, evse_id):
        raise ValueError(f"EVSE {number} has another evse_id in an earlier row; number the EVSEs in a column evse")
    connectors = {connector.id: connector for connector in evse.connectors}
    if plug:
        if missing := [name for name in _CONNECTOR if name not in plug]:
            raise ValueError(f"a connector also needs {', '.join(missing)}")
        new = Connector(connector_id or 1, **plug)
        if connectors.setdefault(new.id, new) != new:
            raise ValueError("this connector is in an earlier row too; number them in the columns evse and connector")
    ordered = tuple(connectors[id] for id in sorted(connectors))
    evses[number] = replace(evse, evse_id=evse_id or evse.evse_id, connectors=ordered)
