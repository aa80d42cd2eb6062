"""The page that a visitor sees while their session runs, or should have stopped."""

from chassis.clock import now
from csms.core.ledger.session import Session
from csms.core.ledger.stops import Failure, PendingStop, StopCause
from csms.core.pricing import Bill, State, parse_tariff
from csms.features.payments import receipt
from csms.features.payments.money import show
from csms.features.payments.payment import ZERO, Payment
from csms.features.payments.views import PageContent, limit_rows, price_lines

_OFFLINE = "The charger is offline, so these figures may be old. To stop now, end the charge at your car."
_INTERRUPTED = "The charger was restarted, or your car was unplugged. We are waiting for its last reading."
_STOPPING = "Unplug your car once it has stopped charging. Your receipt then appears here."
_UNPLUG = "Unplug your car to end the session. Until then, any price for parking applies."
_NOT_BEGUN = "Charging has not begun yet. Check that the cable is fully plugged in at both ends."
_FLOWS = {
    State.PARKING: "Your car is not taking any energy. It may be full.",
    State.WITHHELD: "The charger has paused, and will go on when it has power to give.",
}
_CAUSES = {
    StopCause.OPERATOR: "The operator is ending this charge.",
    StopCause.ENERGY: "Your energy limit is reached.",
    StopCause.TIME: "Your time limit is reached.",
    StopCause.COST: "The reserved amount is reached.",
}
_COSTS = {
    StopCause.ENERGY: "You do not pay for energy beyond your limit.",
    StopCause.TIME: "You pay nothing for the time beyond your limit.",
    StopCause.COST: "You pay no more than is reserved.",
}
_GOES_ON = "You pay for the charge until it ends, but never more than is reserved."


def charging(
    payment: Payment, session: Session, bill: Bill | None, stop: PendingStop | None, online: bool
) -> PageContent:
    cost, currency = bill.total.incl_vat if bill else ZERO, payment.currency
    rows: dict[str, str | None] = {"Cost so far": show(cost, currency)}
    if not session.interrupted:
        # Each span is taken on one clock, since the station's may differ from ours.
        elapsed = (session.read_at or session.started_at) - session.started_at + (now() - session.heard_at)
        rows |= {
            "Time": receipt.duration(elapsed),
            "Power": None if session.power_w is None else f"{session.power_w / 1000:.1f} kW",
            "Battery": None if session.soc is None else f"{session.soc:.0f} %",
            **limit_rows(payment),
        }
    title, notices, button = _stopping(payment, session, stop) if stop else _running(session, online)
    context = {
        "title": title,
        "notices": [notice for notice in notices if notice],
        "button": button,
        "failed": bool(stop and stop.failure),
        "offline": not online,
        "energy": receipt.kwh(session.energy_wh, 2),
        "rows": [row for row in rows.items() if row[1]],
        "reserve": not (stop or session.interrupted) and payment.reserve and show(payment.reserve, currency),
        "used": payment.reserve and round(100 * cost / payment.reserve),
        "price_lines": price_lines(parse_tariff(payment.tariff)),
    }
    return PageContent("charging", context, refresh=1 if title == "Stopping" else 3, view=f"{title}: {button}")


def _running(session: Session, online: bool) -> tuple[str, list[str | None], str | None]:
    """Return the title, the notices and the button's label."""
    if session.interrupted:
        return "Interrupted", [_INTERRUPTED if online else _OFFLINE], "End the session"
    notice = _FLOWS.get(session.state or State.CHARGING)
    if session.state is State.WITHHELD and not session.energy_wh:
        notice = _NOT_BEGUN
    return "Charging", [notice if online else _OFFLINE], "Stop charging"


def _stopping(payment: Payment, session: Session, stop: PendingStop) -> tuple[str, list[str | None], str | None]:
    why = _CAUSES.get(stop.cause)
    if stop.awaits_unplugging:
        return "Charging has stopped", [why, _UNPLUG], None
    if not session.present:
        return "Interrupted", [_INTERRUPTED], None if payment.stop_wanted else "End the session"
    if stop.failure is None:
        return "Stopping", [why, _STOPPING], None
    offline = stop.failure is Failure.OFFLINE
    failed = "The charger is offline, so it has not got the stop." if offline else None
    notices = [
        " ".join(filter(None, (why, failed or f"We asked the charger to stop, but it {stop.failure.text}."))),
        "To stop now, end the charge at your car or on the charger's screen, and unplug the cable.",
        _COSTS.get(stop.cause, _GOES_ON) if payment.reserve else None,
    ]
    return "The charger cannot be reached" if offline else "The charger has not stopped", notices, "Try again to stop"
