"""The tariff and location that each session began under. Sessions with the same ones share a row."""

import hashlib
from dataclasses import replace

import orjson
from sqlalchemy import select

from chassis.database import Reader, Tx
from csms.core.ledger.session import Session, TariffSnapshot
from csms.core.pricing import parse_tariff
from csms.core.stations import Location, Station
from csms.store.locations import Locations
from csms.store.rows import build
from csms.store.tables import terms
from csms.store.tariffs import Tariffs

_NONE = TariffSnapshot(None, None)
_MOST_REMEMBERED = 1000


class TariffSnapshots:
    def __init__(self, locations: Locations, tariffs: Tariffs) -> None:
        self._locations, self._tariffs = locations, tariffs
        self._remembered: dict[str, TariffSnapshot] = {}

    async def of(self, reader: Reader, session: Session) -> TariffSnapshot:
        if (id := session.terms_id) is None:
            return _NONE
        if id not in self._remembered:
            row = await reader.one(select(terms).where(terms.c.id == id))
            assert row
            if len(self._remembered) >= _MOST_REMEMBERED:
                self._remembered.clear()
            found = TariffSnapshot(
                row.tariff and parse_tariff(row.tariff), row.location and build(Location, row.location)
            )
            self._remembered[id] = found
        return self._remembered[id]

    async def current(self, reader: Reader, station: Station) -> TariffSnapshot:
        setup = station.setup
        return TariffSnapshot(
            await self._tariffs.read(reader, setup.tariff_id), await self._locations.read(reader, setup.location_id)
        )

    async def complete(self, tx: Tx, session: Session, station: Station) -> Session:
        """Give a session its station's tariff or location if it has none. A tariff agreed with the payer wins."""
        setup, agreed = station.setup, session.payer and session.payer.tariff
        whole = (session.tariff_id or not setup.tariff_id) and (session.location_id or not setup.location_id)
        if whole and not agreed:
            return session
        kept = await self.of(tx, session)
        if whole and kept.tariff and kept.tariff.to_json() == agreed:
            return session
        current = await self.current(tx, station)
        tariff = parse_tariff(agreed) if agreed else kept.tariff or current.tariff
        location = kept.location or current.location
        values = {"tariff": tariff.to_json() if tariff else None, "location": location}
        id = hashlib.sha256(orjson.dumps(values, str)).hexdigest()[:32]
        await tx.execute(tx.insert(terms).on_conflict_do_nothing(), values | {"id": id})
        return replace(
            session, terms_id=id, tariff_id=tariff.id if tariff else None, location_id=location.id if location else None
        )
