"""A vehicle's record as CPOs know it: its holder, status and dates, and how the holder's decisions change them."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from roaming.ocpi.models import AutoChargeStatus

# For this long, an unanswered offer keeps the record with its holder.
OFFER_LIFETIME = timedelta(days=30)


@dataclass(frozen=True, slots=True)
class Vehicle:
    vehicle_id: str
    # None once it is erased. `erased_from` then says whose it was.
    contract_id: str | None
    car_model: str
    status: AutoChargeStatus
    date_created: datetime
    last_updated: datetime
    date_authorized: datetime | None = None
    date_revoked: datetime | None = None
    erased_from: str | None = None

    @property
    def offered(self) -> bool:
        """Whether the holder has yet to answer."""
        return self.status is AutoChargeStatus.REVOKED and self.date_revoked is None

    def is_on_for_another(self, contract_id: str) -> bool:
        return self.status is AutoChargeStatus.GRANTED and self.contract_id != contract_id


def next_update(previous: datetime | None, now: datetime) -> datetime:
    """Return the `last_updated` of a change: later than the one before, as a CPO will read it."""
    # OCPI carries milliseconds, and a CPO keeps the newest record, so two changes must never tie.
    now = now.replace(microsecond=now.microsecond // 1000 * 1000)
    return now if previous is None else max(now, previous + timedelta(milliseconds=1))


def offer(known: Vehicle | None, vehicle_id: str, contract_id: str, car_model: str, now: datetime) -> Vehicle:
    """Return the vehicle after a binding to `contract_id`: `known` itself if nothing may change."""
    if known and (known.contract_id == contract_id or not _released(known, now)):
        return known
    return held_by(known, vehicle_id, contract_id, car_model, now)


def held_by(known: Vehicle | None, vehicle_id: str, contract_id: str, car_model: str, now: datetime) -> Vehicle:
    """Cars get rented and cards get lent: a new holder starts with no consent."""
    at = next_update(known.last_updated if known else None, now)
    created = known.date_created if known else at
    return Vehicle(vehicle_id, contract_id, car_model, AutoChargeStatus.REVOKED, created, last_updated=at)


def erase(vehicle: Vehicle, now: datetime) -> Vehicle:
    """Return what CPOs are told of an erased vehicle: it is revoked, and nobody's."""
    at = next_update(vehicle.last_updated, now)
    blank = Vehicle(vehicle.vehicle_id, None, "", AutoChargeStatus.REVOKED, vehicle.date_created, at)
    return replace(blank, date_revoked=at, erased_from=vehicle.contract_id)


def _released(vehicle: Vehicle, now: datetime) -> bool:
    if vehicle.offered:
        return now - vehicle.last_updated > OFFER_LIFETIME
    return vehicle.status is not AutoChargeStatus.GRANTED


def decide(vehicle: Vehicle, decision: AutoChargeStatus, now: datetime) -> Vehicle:
    """Return the vehicle after its driver's decision."""
    at = next_update(vehicle.last_updated, now)
    if decision is AutoChargeStatus.GRANTED:
        # Granting again counts: among several eMSPs, a CPO picks the newest grant.
        return replace(vehicle, status=decision, date_authorized=at, date_revoked=None, last_updated=at)
    if decision is vehicle.status and not vehicle.offered:
        return vehicle
    if decision is AutoChargeStatus.REVOKED or vehicle.status is AutoChargeStatus.GRANTED:
        return replace(vehicle, status=decision, date_revoked=at, last_updated=at)
    return replace(vehicle, status=decision, last_updated=at)
