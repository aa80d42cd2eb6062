"""The rules by which a session finds its version of a tariff."""

from dataclasses import replace
from datetime import datetime, timedelta

from csms.core.pricing.parsing import MAX_ELEMENTS
from csms.core.pricing.tariff import Phase, Tariff

LONGEST_QUEUE = timedelta(days=366)


def priced_at(start: datetime, now: datetime) -> datetime:
    """Return the time whose version prices a session that a charger dates at `start`."""
    # A clock that is ahead must not bring a price forward, nor one that fell back to its factory date revive one.
    if not now - LONGEST_QUEUE <= start <= now:
        return now
    # Many chargers drop the fraction, which would put a start just after a change before it.
    return start if start.microsecond else min(start.replace(microsecond=999_999), now)


def with_reservation_prices(tariff: Tariff, reserved_under: Tariff) -> Tariff:
    """Return the tariff with the prices for a reservation that held when it was made. A CDR has only one tariff."""
    promised = reserved_under.elements_for(Phase.EXPIRED_RESERVATION)
    if promised == tariff.elements_for(Phase.EXPIRED_RESERVATION):
        return tariff
    elements = (*tariff.elements_for(Phase.SESSION), *promised)
    fits = reserved_under.currency == tariff.currency and 0 < len(elements) <= MAX_ELEMENTS
    return replace(tariff, elements=elements) if fits else tariff
