"""Locations from a table."""

import asyncio
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any, get_args

from sqlalchemy import select

from chassis.database import Reader, Tx
from chassis.sheets.columns import Columns, Values, plain
from chassis.sheets.problems import Mistake
from chassis.sheets.reading import Sheet
from csms.api.locations import LocationBody, LocationView, ParkingType
from csms.core.names import folded, free_id
from csms.core.stations import Location
from csms.features.imports import cells, validity
from csms.features.imports.cells import words
from csms.features.imports.names import Names, id_or_name, is_id, read_id
from csms.features.imports.records import Entry, Records, once_each
from csms.features.imports.report import Report
from csms.store.locations import Locations, location_from
from csms.store.tables import locations

_COUNTRIES = (
    "AUT AT Austria Österreich, BEL BE Belgium Belgien België Belgique, BGR BG, CAN CA Canada, "
    "CHE CH Switzerland Schweiz Suisse, CYP CY, CZE CZ, DEU DE Germany Deutschland Duitsland Allemagne, "
    "DNK DK Denmark, ESP ES Spain España, EST EE, FIN FI Finland, FRA FR France Frankreich Frankrijk, "
    "GBR GB UK UnitedKingdom, GRC GR, HRV HR, HUN HU, IRL IE Ireland, ISL IS, ITA IT Italy Italia, LIE LI, LTU LT, "
    "LUX LU Luxembourg Luxemburg, LVA LV, MLT MT, NLD NL Netherlands TheNetherlands Nederland Niederlande Pays-Bas, "
    "NOR NO Norway, POL PL Poland, PRT PT Portugal, ROU RO, SVK SK, SVN SI, SWE SE Sweden, USA US UnitedStates"
)
_COUNTRY = {plain(name): names.split()[0] for names in words(_COUNTRIES) for name in names.split()}


class _LocationColumns(Columns):
    def doubt(self, heading: str, values: Values) -> str | None:
        if re.search("privat|hidden|publi|delet|visib", plain(heading)) or validity.bars(values):
            return "is unknown, and may say what partners must not see; rename it to publish"
        if re.search("^(?!.*(?:time|stay|height))(?:max|.*limit)|fuse|capacity|absicherung", plain(heading)):
            return "is unknown, and may be the site's limit; give that in amps a phase as max_amps"
        return None


COLUMNS = _LocationColumns(
    {
        "id": words("location id, site id, standort id, locatie id, address pk, location, site, standort, locatie"),
        "name": words("location name, site name, standortname, bezeichnung, naam, nom, description"),
        "address": words("street address, address 1, address line 1, street, adresse, straße, adres, straat, rue"),
        "house_number": words("street number, hausnummer, hausnr, huisnummer"),
        "postal_code": words("postcode, zip, zip code, plz, postleitzahl, code postal"),
        "city": words("town, ort, stadt, plaats, woonplaats, stad, ville, commune"),
        "state": words("province, region, bundesland, provincie"),
        "country": words("land, pays, country code"),
        "latitude": words("coordinates.latitude, lat, breitengrad, breedtegraad"),
        "longitude": words("coordinates.longitude, lon, lng, long, längengrad, lengtegraad"),
        "time_zone": words("tz, zeitzone, tijdzone, fuseau horaire"),
        "parking_type": [],
        "publish": words("published, public, is public, öffentlich, openbaar"),
        "max_amps": [],
        "fallback_amps": [],
    },
    keys=["id", "name"],
    shown=["name", "address", "city"],
)


def _country(cell: str) -> str:
    if not re.fullmatch("[A-Za-z]{3}", code := _COUNTRY.get(plain(cell), cell)):
        raise ValueError("is not known; write its three letters, like NLD")
    return code


def _degrees(cell: str) -> Decimal:
    return cells.number(cell, "°", lambda value: abs(value) <= 180, "in degrees, like 52.370216")


_READERS: cells.Readers = {
    **dict.fromkeys(("name", "address", "house_number", "city", "state"), cells.prose(255, str)),
    "time_zone": cells.text(255, str),
    "postal_code": cells.identifier(255),
    "country": _country,
    "latitude": _degrees,
    "longitude": _degrees,
    "parking_type": cells.choice({name: name for name in get_args(ParkingType)}, "one of OCPI's, like ON_STREET"),
    "publish": cells.flag,
    "max_amps": cells.decimal(0, 100_000, "a"),
    "fallback_amps": cells.decimal(0, 5000, "a"),
}


def location_entries(sheet: Sheet) -> list[Entry]:
    def entry(number: int, values: dict[str, Any]) -> Entry:
        if (house := values.pop("house_number", None)) and "address" in values:
            values["address"] += f" {house}"
        if "id" in values and not is_id(values["id"]):
            values.setdefault("name", values.pop("id"))
        return Entry(number, "" if "name" in values and "id" not in values else cells.pop_id(values), values)

    # Under a heading such as "Site" there may be names.
    readers = {**_READERS, "id": read_id if plain(sheet.headings.get("id", "")).endswith("id") else id_or_name}
    rows = cells.read_rows(sheet, readers, entry)
    return once_each(sheet, rows, "location", lambda each: each.id or (folded(each.fields["name"]),))


class LocationRecords(Records[Location]):
    name = "locations"

    def __init__(self, store: Locations, entries: Sequence[Entry], time_zone: str | None) -> None:
        """`time_zone` is for new locations that name none."""
        super().__init__(entries, unblock=False)
        self._store, self._given, self._time_zone = store, entries, time_zone

    async def compare(self, reader: Reader, report: Report) -> list[tuple[Entry, Location | None, Location]]:
        stored = await self._store.names(reader)
        self._entries = await asyncio.to_thread(list, _with_ids(self._given, stored, report))
        return await super().compare(reader, report)

    async def stored(self, reader: Reader, entries: Sequence[Entry]) -> Mapping[str, Location]:
        rows = await reader.all(select(locations).where(locations.c.id.in_([entry.id for entry in entries])))
        return {row.id: location_from(row) for row in rows}

    def applied(self, entry: Entry, before: Location | None, report: Report) -> Location:
        body: dict[str, Any] = {"name": entry.id, "coordinates": {}, "time_zone": self._time_zone}
        body |= LocationView.of(before).model_dump(exclude={"id", "updated_at"}) if before else {}
        body |= entry.fields
        body["coordinates"] |= {name: body.pop(name) for name in ("latitude", "longitude") if name in body}
        if not body["time_zone"]:
            raise ValueError("time_zone is missing; add that column, or give --time-zone")
        after = LocationBody.model_validate(body).to_location(entry.id)
        return replace(after, updated_at=before.updated_at if before else None)

    async def save(self, tx: Tx, changes: Sequence[tuple[Entry, Location | None, Location]]) -> None:
        for _, _, location in sorted(changes, key=lambda change: change[0].id):
            await self._store.put(tx, location)


def _with_ids(entries: Sequence[Entry], stored: Mapping[str, str], report: Report) -> Iterator[Entry]:
    """An entry with only a name is the location that is called so, or else a new one."""
    rows = {entry.id: entry.number for entry in entries if entry.id}
    known = Names(
        "location", {entry.id: entry.fields.get("name", entry.id) for entry in entries if entry.id} | dict(stored)
    )
    taken = {id.casefold() for id in known.by_id}
    for entry in entries:
        if entry.id:
            yield entry
            continue
        fields = dict(entry.fields)
        try:
            if id := known.called(fields["name"]):
                del fields["name"]
            else:
                taken.add(id := free_id("location", fields["name"], taken))
            if (first := rows.setdefault(id, entry.number)) != entry.number:
                raise ValueError(f"this location is in row {first} too; remove one")
        except ValueError as error:
            report.mistakes.append(Mistake(entry.number, str(error)))
        else:
            yield Entry(entry.number, id, fields)
