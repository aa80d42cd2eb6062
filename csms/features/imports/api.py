"""The API's imports. The body is the file itself, which is read in memory and never stored."""

import asyncio
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Request
from pydantic import StringConstraints

from chassis.database import Database, Reader, Tx
from chassis.masking import mask
from chassis.sheets.columns import Columns
from chassis.sheets.dates import Order
from chassis.sheets.problems import SheetError
from chassis.sheets.reading import Sheet, read_json, read_sheet
from chassis.web import ProblemError, create_router, matching
from csms.api import PREFIX
from csms.api.access import SUPPORT
from csms.api.zones import Zone
from csms.core.autocharge.authorizer import Autocharge
from csms.core.tokens import Mac, TokenReader
from csms.features.audit import note
from csms.features.imports import accounts, locations, price_columns, station_rows, tariff_rows, tariffs, token_rows
from csms.features.imports.records import Records
from csms.features.imports.report import Imported, Report
from csms.features.imports.stations import StationRecords
from csms.features.imports.tokens import CardRecords, VehicleRecords
from csms.features.imports.validity import ValidityReader
from csms.store.accounts import Accounts
from csms.store.cards import CardStore
from csms.store.locations import Locations
from csms.store.station_passwords import StationPasswords
from csms.store.stations import Stations
from csms.store.tariffs import Tariffs
from csms.store.vehicles import Vehicles

Unblock = Annotated[bool, Query(description="Let the table make good again what is blocked, expired or removed")]
DateOrder = Annotated[Order | None, Query(description="Whether 03/04/2031 has the day or the month first")]
Currency = Annotated[str, matching("^[A-Za-z]{3}$", "Write three letters, such as EUR")]
Prepared = tuple[Sheet, Sequence[Records[Any]]]

# Each is held in memory while it waits for its turn.
MAX_WAITING = 8
_NAMED_IN_AUDIT = 50

_FILE: dict[str, Any] = {
    "requestBody": {
        "description": "A CSV, xlsx or JSON file",
        "required": True,
        "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}},
    }
}


@dataclass(frozen=True)
class _Upload:
    request: Request
    dry_run: Annotated[bool, Query(description="Check, list what would change, and change nothing")] = False
    column: Annotated[
        list[Annotated[str, StringConstraints(max_length=10_000)]] | None,
        Query(max_length=200, description="HEADING=MEANING or HEADING=ignore; repeated, or one on each line"),
    ] = None
    encoding: Annotated[str | None, Query(max_length=40, description="Of a text file, in place of the guess")] = None
    sheet: Annotated[str | None, Query(max_length=100, description="Of a workbook that has several tables")] = None

    def named(self, columns: Columns) -> Columns:
        return columns.naming([line for each in self.column or () for line in each.splitlines() if line.strip()])

    def table(self, raw: bytes, columns: Columns, **more: Any) -> Sheet:
        return read_sheet(raw, self.named(columns), encoding=self.encoding, sheet=self.sheet, **more)


Upload = Annotated[_Upload, Depends()]


def routes(
    db: Database,
    tokens: TokenReader,
    autocharge: Autocharge,
    cards: CardStore,
    vehicles: Vehicles,
    account_store: Accounts,
    stations: Stations,
    passwords: StationPasswords,
    location_store: Locations,
    tariff_store: Tariffs,
) -> APIRouter:
    router = create_router(prefix="/imports", tags=["imports"])
    # One at a time bounds the memory that tables take.
    turn, places = asyncio.Lock(), asyncio.Semaphore(MAX_WAITING)

    async def run(upload: _Upload, prepare: Callable[[bytes], Prepared]) -> Imported:
        if places.locked():
            detail = f"{MAX_WAITING} imports are under way, which is the limit. Try again shortly."
            raise ProblemError(503, detail, headers={"Retry-After": "30"})
        async with places:
            return await run_in_turn(upload, prepare)

    async def run_in_turn(upload: _Upload, prepare: Callable[[bytes], Prepared]) -> Imported:
        async def attempt(reader: Reader, tx: Tx | None) -> tuple[Imported, list[str]]:
            report = Report(sheet)
            changes = [await records.compare(reader, report) for records in kinds]
            if report.mistakes:
                raise SheetError(report.mistakes)
            if tx:
                for records, changed in zip(kinds, changes, strict=True):
                    await records.save(tx, changed)
            targets = (
                records.target(entry) for records, changed in zip(kinds, changes, strict=True) for entry, *_ in changed
            )
            return report.outcome(upload.dry_run), list(map(mask, islice(targets, _NAMED_IN_AUDIT)))

        raw, request = await upload.request.body(), upload.request
        try:
            async with turn:
                sheet, kinds = await asyncio.to_thread(prepare, raw)
                # Rehearsed first, so that a table that is wrong, or changes nothing, never holds up the writer.
                outcome, named = await attempt(db, None)
                if not upload.dry_run and any(tally.created or tally.updated for tally in outcome.counts.values()):
                    outcome, named = await db.write_long(lambda tx: attempt(tx, tx))
        except SheetError as error:
            errors = [{"row": mistake.row, "detail": mistake.detail} for mistake in error.mistakes]
            raise ProblemError(422, f"{error}\nNothing was imported.", errors=errors) from None
        detail = outcome.model_dump(include={"dry_run", "counts"})
        detail |= {"unblock": True} if any(records.unblock for records in kinds) else {}
        detail |= {} if upload.dry_run else {"changed": named}
        note(request, request.url.path.removeprefix(f"{PREFIX}/"), **detail)
        return outcome

    def vid(mac: Mac) -> str:
        if not autocharge.admits(mac):
            raise ValueError("autocharge.deny or autocharge.allow excludes this vehicle")
        return vehicles.vid(mac)

    @router.post("/tokens", openapi_extra=SUPPORT | _FILE)
    async def import_tokens(
        upload: Upload,
        zone: Zone,
        unblock: Unblock = False,
        date_order: DateOrder = None,
        six_bytes: Annotated[token_rows.SixBytes | None, Query(description="What a uid of 12 hex digits is")] = None,
    ) -> Imported:
        """Create or change cards, and enrol each `VID:` tag as a vehicle. An empty cell changes nothing.

        If any row is wrong, nothing is imported, and the problem's `errors` has each `row` and its `detail`.
        """

        def prepare(raw: bytes) -> Prepared:
            sheet = upload.table(raw, token_rows.COLUMNS)
            valid = ValidityReader(sheet, date_order, zone)
            own, cars = token_rows.token_entries(sheet, valid, tokens, cards.ids, vid, six_bytes)
            return sheet, [CardRecords(cards, own, unblock), VehicleRecords(vehicles, cars, unblock)]

        return await run(upload, prepare)

    @router.post("/accounts", openapi_extra=SUPPORT | _FILE)
    async def import_accounts(
        upload: Upload, zone: Zone, unblock: Unblock = False, date_order: DateOrder = None
    ) -> Imported:
        """Create or change accounts, all or none. An empty cell changes nothing."""

        def prepare(raw: bytes) -> Prepared:
            sheet = upload.table(raw, accounts.COLUMNS)
            entries = accounts.account_entries(sheet, ValidityReader(sheet, date_order, zone), cards.ids)
            return sheet, [accounts.AccountRecords(account_store, entries, unblock)]

        return await run(upload, prepare)

    @router.post("/stations", openapi_extra=_FILE)
    async def import_stations(upload: Upload, unblock: Unblock = False) -> Imported:
        """Create, change and admit stations, all or none. An empty cell changes nothing."""

        def prepare(raw: bytes) -> Prepared:
            sheet = upload.table(raw, station_rows.COLUMNS, unfold=station_rows.unfold)
            entries = station_rows.station_entries(sheet, upload.named(station_rows.COLUMNS), cards.ids)
            return sheet, [StationRecords(stations, passwords, entries, unblock)]

        return await run(upload, prepare)

    @router.post("/locations", openapi_extra=_FILE)
    async def import_locations(
        upload: Upload,
        time_zone: Annotated[str | None, Query(max_length=64, description="Of new locations that name none")] = None,
    ) -> Imported:
        """Create or change locations, all or none. An empty cell changes nothing."""

        def prepare(raw: bytes) -> Prepared:
            sheet = upload.table(raw, locations.COLUMNS)
            return sheet, [locations.LocationRecords(location_store, locations.location_entries(sheet), time_zone)]

        return await run(upload, prepare)

    @router.post("/tariffs", openapi_extra=_FILE)
    async def import_tariffs(
        upload: Upload,
        zone: Zone,
        date_order: DateOrder = None,
        prices: Annotated[tariff_rows.Prices | None, Query(description="Of columns whose headings do not say")] = None,
        currency: Annotated[Currency | None, Query(description="If the table names none")] = None,
    ) -> Imported:
        """Create or replace tariffs, all or none: from a table with a row for each time band, or from OCPI's JSON."""

        def prepare(raw: bytes) -> Prepared:
            if documents := read_json(raw, upload.encoding):
                entries = tariffs.document_entries(sheet := Sheet({}), documents)
            else:
                sheet = upload.table(raw, price_columns.COLUMNS)
                entries = tariff_rows.tariff_entries(
                    sheet, order=date_order, zone=zone, prices=prices, currency=currency
                )
            return sheet, [tariffs.TariffRecords(tariff_store, tariffs.parsed(sheet, entries))]

        return await run(upload, prepare)

    return router
