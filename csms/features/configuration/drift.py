"""Where stations differ from their templates, why, and when each was last checked."""

from enum import StrEnum
from typing import Any

from sqlalchemy import ColumnElement, Select, and_, case, exists, func, or_, select

from chassis.database import Reader
from csms.commands import variables
from csms.features.configuration.tables import attempts, checks, settings, templates
from csms.features.configuration.templates import APPLY, NO_ANSWER, UNSENDABLE, covers, differing, wanted
from csms.features.metrics import Metric, gauge_by
from csms.store.tables import stations

_ITS_CHECK = and_(checks.c.station_id == stations.c.id, checks.c.subject == APPLY)
_ONLINE = stations.c.node.is_not(None)


class State(StrEnum):
    UNCHECKED = "unchecked"
    OFFLINE = "offline"
    REFUSED = "refused"
    UNSUPPORTED = "unsupported"
    NO_ANSWER = "no_answer"
    REBOOT_REQUIRED = "reboot_required"
    CHANGED = "changed"


async def drift(reader: Reader, *which: ColumnElement[bool]) -> Select[Any]:
    """Select the settings that differ or wait for a reboot. `tried` says that a check has seen the wanted value."""
    a, awaits_reboot = attempts.c, settings.c.last_change == "RebootRequired"
    # The column has a condition of its own, since SQLAlchemy 2.1.0 cannot send one list of tuples twice.
    differs = await differing(reader, *which, awaits_reboot)
    its_attempt = and_(a.station_id == stations.c.id, a.key == templates.c.key, a.value == templates.c.value)
    more = a.key.is_not(None).label("tried"), a.answer, checks.c.at.label("checked_at"), _ONLINE.label("online")
    query = wanted().add_columns(*more, differs.label("differs"), settings.c.readonly)
    query = query.outerjoin(attempts, its_attempt).outerjoin(checks, _ITS_CHECK)
    return query.where(*which, or_(await differing(reader, *which), awaits_reboot))


def explain(row: Any) -> tuple[State, str]:
    """Say why a row of `drift` is there."""
    if not row.differs or row.answer == row.last_change == "RebootRequired":
        return State.REBOOT_REQUIRED, "It took the value, and uses it once it is restarted."
    if not row.tried and row.online:
        return State.UNCHECKED, "It has not been checked for this value yet."
    if not row.tried:
        return State.OFFLINE, "It is offline, and gets the value when it connects."
    if row.answer in (None, "Accepted", "RebootRequired"):
        return State.CHANGED, "It has changed since the last check. The next one sets it again."
    if row.answer == NO_ANSWER:
        return State.NO_ANSWER, "It did not answer, and will be asked again."
    if row.answer == UNSENDABLE:
        return State.UNSUPPORTED, "The name or the value does not fit its version of OCPP."
    if row.answer == "NotImplemented" or row.answer in variables.UNKNOWN:
        return State.UNSUPPORTED, "It does not support this setting."
    if row.readonly:
        return State.REFUSED, "It refused, since this setting cannot be changed."
    return State.REFUSED, "It refused this value." if row.answer == "Rejected" else "It refused with an error."


async def summary(reader: Reader, *which: ColumnElement[bool]) -> Any:
    """Count the stations that a template covers, by how their checks went."""
    counts = {"offline": ~_ONLINE, "never_checked": checks.c.at.is_(None), "unanswered": ~checks.c.succeeded}
    query = select(
        func.count().label("stations"),
        *(func.count(case((condition, 1))).label(name) for name, condition in counts.items()),
        func.min(checks.c.at).label("oldest_check"),
        func.max(checks.c.at).label("latest_check"),
    ).select_from(stations.outerjoin(checks, _ITS_CHECK))
    return await reader.one(query.where(*which, stations.c.admitted, exists().where(covers(templates))))


async def check_metrics(reader: Reader) -> list[Metric]:
    row = await summary(reader)
    counts = {"never": row.never_checked, "unanswered": row.unanswered}
    counts["answered"] = row.stations - sum(counts.values())
    return [
        gauge_by("check", "csms_stations_templated", "Stations that a template covers, by their last check", counts)
    ]
