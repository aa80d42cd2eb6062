"""A station's clock, and OCPP's way of writing times."""

from datetime import UTC, datetime, timedelta

from simulators.faults import Faults

_TICK = timedelta(milliseconds=1)
_TOLERATED_DRIFT = timedelta(seconds=5)


def write_time(at: datetime) -> str:
    return at.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def read_time(text: str) -> datetime:
    at = datetime.fromisoformat(text.upper())
    return at.astimezone(UTC) if at.tzinfo else at.replace(tzinfo=UTC)


def optional_time(text: str | None) -> datetime | None:
    return None if text is None else read_time(text)


class Clock:
    def __init__(self, faults: Faults, backdate: timedelta) -> None:
        self._faults = faults
        self._behind = backdate
        self._correction = timedelta(0)
        self._stamped = datetime.min.replace(tzinfo=UTC)

    def now(self) -> datetime:
        """The time by which it judges expiries and schedules. Backdating changes only what is reported."""
        return datetime.now(UTC) + self._correction + self._faults.clock_offset

    def shown(self) -> datetime:
        return self.now() - self._behind

    def stamp(self) -> str:
        """The time for a message. No two are alike, or fast charging would look like retransmission."""
        at = self.shown()
        if timedelta(0) <= self._stamped + _TICK - at < _TOLERATED_DRIFT:
            at = self._stamped + _TICK
        self._stamped = at
        return write_time(at + timedelta(hours=self._faults.local_time or 0))

    def catch_up(self, seconds: float) -> None:
        self._behind = max(timedelta(0), self._behind - timedelta(seconds=seconds))

    def set(self, at: datetime) -> None:
        error = at - datetime.now(UTC)
        if abs(error - self._correction) > _TOLERATED_DRIFT:
            self._correction = error
