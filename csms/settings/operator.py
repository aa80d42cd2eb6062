"""The operator, and the zone that its books go by."""

from zoneinfo import ZoneInfo

from chassis.settings import OperatorSettings


class CpoSettings(OperatorSettings):
    time_zone: ZoneInfo | None = None
