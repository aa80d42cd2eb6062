"""The ids under which eMSPs know our locations, tariffs and EVSEs."""

import hashlib
import re

_FITS = re.compile(r"[\x21-\x7e]([\x20-\x7e]{0,34}[\x21-\x7e])?")
_UNSAFE = re.compile(r"[^A-Za-z0-9_-]")


def public_id(id: str) -> str:
    """The id itself, if OCPI can carry it."""
    return id if _FITS.fullmatch(id) else f"{_UNSAFE.sub('', id)[:25]}-{_hash(id)}"


def evse_uid(location_id: str, station_id: str, evse: int) -> str:
    """OCPI lets no EVSE move, so one whose station does gets a new uid. The hash keeps CP1 and cp1 apart, too."""
    return f"{_UNSAFE.sub('', station_id)[:20].upper()}-{evse % 10_000}-{_hash(location_id, station_id, str(evse))}"


def _hash(*parts: str) -> str:
    return hashlib.sha256("\0".join(parts).encode()).hexdigest()[:10].upper()
