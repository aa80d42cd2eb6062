"""What the node that holds a station's connection knows of it without reading anything."""

import asyncio
from collections.abc import Iterable

from csms.core.autocharge.sightings import Sightings
from csms.core.ledger.facts import Report
from csms.core.ledger.matching import is_misnumbered
from csms.core.ledger.running import Running
from csms.core.ledger.session import Session
from csms.core.stations import ConnectorStatus, Location, Station, Status
from csms.core.verdicts import Grant


class Presence:
    __slots__ = ("appending", "epoch", "grants", "location", "running", "sightings", "station", "statuses", "writing")

    def __init__(
        self,
        station: Station,
        location: Location | None,
        epoch: int,
        sessions: Iterable[Session] = (),
        statuses: Iterable[ConnectorStatus] = (),
    ) -> None:
        self.station, self.location, self.epoch = station, location, epoch
        self.running = {session.id: Running(session) for session in sessions}
        self.statuses: dict[tuple[int, int], Status] = {(each.evse, each.connector): each.status for each in statuses}
        self.grants: dict[str, tuple[float, Grant]] = {}
        """Answers to Authorize that a start may reuse, by token key, with when they were given."""
        self.sightings: Sightings | None = None
        self.appending: asyncio.Future[object] | None = None
        """The latest meter value that is on its way to the database."""
        self.writing = 0
        """How many changes to its sessions are on their way to the database, so that `running` may be behind."""

    def track(self, session: Session) -> None:
        earlier = self.running.pop(session.id, None)
        if session.active:
            self.running[session.id] = Running(session, earlier)

    def running_for(self, report: Report) -> list[Running]:
        """Return the active sessions that a report may belong to."""
        running = self.running.values()
        if report.transaction is None:
            return [each for each in running if report.evse is None or each.session.evse == report.evse]
        named = [each for each in running if each.session.transaction == report.transaction]
        if len(named) > 1:
            return [each for each in named if each.session.evse == report.evse] or named
        return named or [each for each in running if is_misnumbered(report, each.session)]

    def has_car(self, evse: int) -> bool:
        return any(status.has_car for (number, _), status in self.statuses.items() if number == evse)
