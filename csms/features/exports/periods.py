"""An export's `since` and `until`. Where they name no zone, they go by the calendar, as the monthly totals do."""

from collections.abc import Mapping
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from pydantic import TypeAdapter

from csms.api.zones import Calendar
from csms.core.errors import InvalidFieldError

_TIME = TypeAdapter(datetime)


class Period:
    def __init__(self, query: Mapping[str, str], calendar: Calendar) -> None:
        """The list's filters have checked the query already."""
        self.calendar = calendar
        self._since, self._until = (_bounds(query.get(name), calendar) for name in ("since", "until"))
        self.since = min(self._since.values(), default=None)
        self.until = max(self._until.values(), default=None)
        """These two take in every site's period."""
        if self.since and self.until and self.until < self.since:
            raise InvalidFieldError("until", "The period ends before it begins.")

    def holds(self, at: datetime, zone: ZoneInfo) -> bool:
        return self._since.get(zone, at) <= at and (not self._until or at < self._until[zone])


def _bounds(text: str | None, calendar: Calendar) -> dict[ZoneInfo, datetime]:
    if not text:
        return {}
    given = _TIME.validate_python(text)
    return {zone: given.replace(tzinfo=given.tzinfo or zone).astimezone(UTC) for zone in calendar.zones}
