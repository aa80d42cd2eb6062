"""What came of a request to start or stop a charge, in the driver's words."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from sqlalchemy import Row

from chassis import clock
from roaming.emsp.commands import Name, outcome
from roaming.ocpi.models import ResponseType, ResultType

# A charger that has done nothing by then is not going to, however long its CPO asks us to wait.
PATIENCE = timedelta(minutes=1)

_SILENT = "The charger did not answer."
_UNREACHED = "We could not reach the charger."
_BY_OPERATOR: dict[str, str] = {
    ResponseType.NOT_SUPPORTED: "Its operator takes no such requests.",
    ResponseType.UNKNOWN_SESSION: "Its operator knows of no such charge, so it may have ended already.",
    ResultType.FAILED: _UNREACHED,
}
_BY_CHARGER: dict[str, str] = {
    ResultType.EVSE_INOPERATIVE: "The charger is out of order.",
    ResultType.EVSE_OCCUPIED: "The charger is in use.",
    ResultType.FAILED: "The request failed at the charger.",
    ResultType.NOT_SUPPORTED: "The charger takes no such requests.",
    ResultType.TIMEOUT: _SILENT,
}


@dataclass(frozen=True, slots=True)
class Outcome:
    text: str
    failed: bool


def describe(command: Row[Any]) -> Outcome:
    """For a command whose effect has not been reported: a stop of a charge that runs, or a start that has none."""
    verb, status = "stop" if command.name == Name.STOP_SESSION else "start", outcome(command)
    late = clock.now() - command.created_at > PATIENCE
    if status == ResultType.ACCEPTED and late:
        return Outcome(f"The charger agreed to {verb}, but has not reported that it did.", failed=True)
    if status == ResultType.ACCEPTED:
        return Outcome(f"The charger has agreed to {verb}. We wait for it to report that it did.", failed=False)
    if status == "PENDING" and not late:
        return Outcome(f"We have asked the charger to {verb}, and wait for its answer.", failed=False)
    if command.result:
        return Outcome(_BY_CHARGER.get(command.result, "The charger refused."), failed=True)
    if command.response in (None, ResponseType.ACCEPTED):
        return Outcome(_SILENT, failed=True)
    return Outcome(_BY_OPERATOR.get(status, "Its operator refused. The charger may be offline."), failed=True)
