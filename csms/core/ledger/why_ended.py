"""Why a session ended, in plain words."""

from csms.core.ledger.session import Closing, Session
from csms.core.ledger.stops import TIME_TO_OBEY, Answer, StopCause, StopRequest

_CAUSES = {
    StopCause.VISITOR: "Stopped by the driver, on the payment page",
    StopCause.OPERATOR: "Stopped by the operator",
    StopCause.PARTNER: "Stopped through the driver's charging provider",
    StopCause.ENERGY: "The energy limit was reached",
    StopCause.TIME: "The time limit was reached",
    StopCause.COST: "The maximum amount was reached",
}
_REASONS = {
    "EVDisconnected": "The car was unplugged",
    "StoppedByEV": "Stopped by the car",
    "SOCLimitReached": "The battery reached its set level",
    "Local": "Stopped at the charger",
    "Remote": "Stopped remotely",
    "EnergyLimitReached": _CAUSES[StopCause.ENERGY],
    "TimeLimitReached": _CAUSES[StopCause.TIME],
    "LocalOutOfCredit": _CAUSES[StopCause.COST],
    "DeAuthorized": "The charge was not authorized to go on",
    "EmergencyStop": "The emergency stop was pressed",
    "MasterPass": "Stopped by staff or the emergency services",
    "UnlockCommand": "The operator released the cable",
    "PowerLoss": "The charger lost power",
    "PowerQuality": "A fault in the power supply",
    "GroundFault": "An electrical fault: current leaked to earth",
    "OvercurrentFault": "An electrical fault: the current was too high",
    "Timeout": "No car was plugged in in time",
    "ReqEnergyTransferRejected": "The charger cannot charge in the way that the car asked for",
    **dict.fromkeys(("HardReset", "SoftReset", "ImmediateReset", "Reboot"), "The charger was restarted"),
}
_NO_REASON = "The charger ended it, and gave no reason"
# Some chargers give one of these, or none, for a stop that they were asked for.
_VAGUE = ("Local", "Other", "DeAuthorized", None)
_CLOSINGS = {
    Closing.NEXT_START: "The charger began another charge, and never reported the end of this one",
    Closing.SILENCE: "The charger stopped reporting",
    Closing.OPERATOR: "Closed by the operator, at the charger's last reading",
    Closing.DUPLICATE: "The charger reported the same charge twice",
    Closing.LOST: "The charger lost track of the charge, as after a power cut",
}


def why_ended(session: Session, request: StopRequest | None) -> str | None:
    """The same words serve the driver and the operator."""
    if session.active:
        return None
    if session.closing:
        return _CLOSINGS[session.closing]
    if request and (session.stop_reason == "Remote" or (session.stop_reason in _VAGUE and _obeyed(session, request))):
        return _CAUSES[request.cause]
    return _REASONS.get(session.stop_reason or "", _NO_REASON)


def _obeyed(session: Session, request: StopRequest) -> bool:
    accepted_at = request.answered_at if request.answer is Answer.ACCEPTED else None
    return accepted_at is not None and session.heard_at <= accepted_at + TIME_TO_OBEY
