"""Limits failed handshakes, without locking out the stations that share their address."""

from collections.abc import Hashable

from chassis.ratelimit import RateLimit
from csms.gateway.admission.origin import Ip


class Throttle:
    """Counts by address and station together: a mobile network puts a whole fleet behind one address."""

    def __init__(self, rate: str) -> None:
        self._failures, self._guesses = RateLimit(rate), RateLimit(rate)
        self._tried = RateLimit("1/hour")

    def locked_for(self, address: Ip, station_id: str) -> int:
        """Return the seconds for which not even the right password is looked at."""
        return self._guesses.retry_after(_key(address, station_id))

    def note_guess(self, address: Ip, station_id: str, password: bytes) -> None:
        """A station that repeats one wrong password guesses nothing, and gets in as soon as it is put right."""
        key = _key(address, station_id)
        if self._tried.allow(hash((key, password))):
            self._guesses.allow(key)

    def note_failure(self, address: Ip, station_id: str) -> int:
        """Return the seconds that it should wait, or 0 if it is within the rate."""
        key = _key(address, station_id)
        return 0 if self._failures.allow(key) else max(self._failures.retry_after(key), 1)


def _key(address: Ip, station_id: str) -> Hashable:
    # Whoever has one IPv6 address has the rest of its /64.
    return address.packed[:8], station_id
