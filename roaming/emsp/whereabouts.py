"""Where CPOs' locations are, and at which of them a vehicle has been."""

import asyncio
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import structlog
from sqlalchemy import Row, Select, func, select

from chassis.database import Reader
from roaming.emsp.list_limits import ListLimits
from roaming.emsp.locations import put_location
from roaming.emsp.tables import authorizations, billed_locations, locations, sessions
from roaming.emsp.verification import LaterCheck, Place
from roaming.ocpi.client import PartnerError
from roaming.ocpi.models import Allowed, Interface, Location, SessionStatus
from roaming.ocpi.partner import Partner
from roaming.ocpi.partners import Partners
from roaming.ocpi.status import ListFullError, MalformedError
from roaming.travel import Position

log = structlog.get_logger()
# A part of the five seconds that a CPO gives the whole decision.
FETCH_SECONDS = 2.0
# In this time the fastest car gets anywhere on Earth.
HORIZON = timedelta(hours=81)
_MOST_PLACES = 8


@dataclass(frozen=True, slots=True)
class Sighting:
    place: Place
    at: datetime


class Whereabouts:
    def __init__(self, partners: Partners, limits: ListLimits) -> None:
        self._limits = limits
        self._partners = partners
        self._fetching: dict[tuple[str, str], asyncio.Task[object]] = {}

    async def place(self, reader: Reader, cpo: str, location_id: str | None, evse_uid: str | None = None) -> Place:
        """With its position, if the CPO publishes the location or has named it in a CDR."""
        partner = self._partner(cpo)
        for table in (locations, billed_locations) if location_id else ():
            query = select(table.c.cpo, table.c.latitude, table.c.longitude).where(table.c.id == location_id)
            # An authorization request does not say which of a partner's parties has the location.
            query = query.where(table.c.cpo.in_(partner.parties if partner else [cpo])).order_by(table.c.cpo != cpo)
            if row := await reader.one(query.limit(1)):
                return Place(row.cpo, location_id, evse_uid, Position(row.latitude, row.longitude))
        return Place(cpo, location_id, evse_uid)

    async def sightings(
        self, reader: Reader, vehicle_id: str, contract_id: str | None, before: datetime
    ) -> list[Sighting]:
        """The vehicle's latest allowed plug-ins and sessions, newest first.

        Refused plug-ins do not count, nor does one that has since proved impossible, or a clone could lock the real
        car out. Nor does a former holder's time, since a refusal tells the driver how far away the car was.
        """
        asked, charge, its = authorizations.c, sessions.c, {"contract_id": contract_id}
        grouped = asked.cpo, asked.location_id, asked.latitude, asked.longitude, asked.later_check
        allowed = select(*grouped, func.max(asked.at).label("at")).group_by(*grouped)
        allowed = allowed.filter_by(token=vehicle_id, allowed=Allowed.ALLOWED, **its)
        plug_ins = await _newest(reader, allowed.where(asked.at > before - HORIZON, asked.at < before))
        charged = select(charge.cpo, charge.location_id, func.max(charge.seen_at).label("at"))
        charged = charged.filter_by(vehicle_id=vehicle_id, **its).where(
            charge.status.in_((SessionStatus.ACTIVE, SessionStatus.COMPLETED))
            | ((charge.status == SessionStatus.PENDING) & charge.announced),
            charge.seen_at > before - HORIZON,
            (charge.started_at < before) | (charge.seen_at <= before),
        )
        latest_check = {row.location_id: row.later_check for row in reversed(plug_ins)}
        found = []
        for row in (*plug_ins, *await _newest(reader, charged.group_by(charge.cpo, charge.location_id))):
            if latest_check.get(row.location_id) == LaterCheck.IMPOSSIBLE:
                continue
            if getattr(row, "latitude", None) is None:
                place = await self.place(reader, row.cpo, row.location_id)
            else:
                place = Place(row.cpo, row.location_id, position=Position(row.latitude, row.longitude))
            found.append(Sighting(place, min(row.at, before)))
        return sorted(found, key=lambda sighting: sighting.at, reverse=True)

    async def fetch(self, places: Iterable[tuple[str, str]]) -> None:
        """Ask CPOs for locations, each by its id. What comes too late for the caller is stored all the same."""
        tasks = []
        for cpo, location_id in places:
            if (partner := self._partner(cpo)) is None:
                continue
            if (key := (partner.id, location_id.upper())) not in self._fetching:
                self._fetching[key] = self._partners.spawn(self._fetch(partner, location_id), name="location fetch")
            tasks.append(self._fetching[key])
        if tasks:
            await asyncio.wait(tasks, timeout=FETCH_SECONDS)

    async def _fetch(self, partner: Partner, location_id: str) -> None:
        """A new site's push may still be on its way. An unpublished one is never given, and that is no fault."""
        try:
            location = Location.parse(await partner.call("GET", "locations", Interface.SENDER, location_id))
            if partner.owns(location.party):
                await self._limits.put(partner, location, lambda tx: put_location(tx, location))
        except (PartnerError, MalformedError, ListFullError) as error:
            log.info("a location cannot be had", partner=partner.id, location=location_id, why=str(error))
        finally:
            del self._fetching[partner.id, location_id.upper()]

    def _partner(self, cpo: str) -> Partner | None:
        return self._partners.get(cpo) or next((each for each in self._partners.all() if each.owns(cpo)), None)


async def _newest(reader: Reader, query: Select[*tuple[Any, ...]]) -> Sequence[Row[Any]]:
    return await reader.all(query.order_by(query.selected_columns.at.desc()).limit(_MOST_PLACES))
