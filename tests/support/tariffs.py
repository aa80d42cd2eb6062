"""Short ways to write tariffs and CDRs."""

from datetime import UTC, datetime, timedelta

# A Monday, at 10:00 in Berlin.
START = datetime(2030, 6, 3, 8, tzinfo=UTC)


def at(minutes):
    return START + timedelta(minutes=minutes)


def element(type, price, *, vat=None, step=1, **restrictions):
    component = {"type": type, "price": price, "vat": vat, "step_size": step}
    return {"price_components": [component], "restrictions": restrictions}


def tariff(*elements, **fields):
    return {"id": "T", "currency": "EUR", "elements": list(elements), **fields}


def period(minutes, tariff_id="T", **volumes):
    dimensions = [{"type": name, "volume": volume} for name, volume in volumes.items()]
    return {"start_date_time": at(minutes).isoformat(), "dimensions": dimensions, "tariff_id": tariff_id}


def cdr(tariffs, *periods, minutes=120, **fields):
    times = {"start_date_time": START.isoformat(), "end_date_time": at(minutes).isoformat()}
    return {**times, "currency": "EUR", "tariffs": tariffs, "charging_periods": list(periods), **fields}
