"""Sessions, their review, and the decisions that let them start."""

from datetime import date, datetime, timedelta
from itertools import pairwise
from typing import Any

from fastapi import Response

from chassis.web import ProblemError
from csms.console import charts, forms
from csms.console.backend import url
from csms.console.visit import Visit, Visitor, create_page_router
from csms.core.ledger.session import Flag

router = create_page_router()

_FILTERS = ("station", "location", "status", "billing", "method", "token", "contract", "account", "partner")
_MAX_SAMPLE_PAGES = 10


def period(visit: Visit) -> dict[str, str]:
    """Return the API's `since` and `until` for the viewer's days `from` and `to`, both included."""
    bounds = {}
    for name, bound, days in (("from", "since", 0), ("to", "until", 1)):
        if name in visit.query:
            try:
                day = date.fromisoformat(visit.query[name]) + timedelta(days=days)
                bounds[bound] = forms.moment(day.isoformat(), visit.zone)
            except (ValueError, OverflowError):
                raise ProblemError(422, f"{name}: Write a date such as 2030-12-24.") from None
    return bounds


@router.get("/sessions")
async def list_sessions(visit: Visitor) -> Response:
    only = visit.asked(*_FILTERS) | period(visit)
    return await visit.page(
        "sessions/list.html",
        live=True,
        sessions=await visit.api.page("sessions", **only),
        locations=await visit.api.items("locations"),
        exports={kind: url("download", f"sessions.{kind}", **only) for kind in ("csv", "xlsx")},
    )


@router.get("/review")
async def review(visit: Visitor) -> Response:
    return await visit.page(
        "sessions/review.html",
        live=True,
        sessions=await visit.api.page("sessions", billing="review"),
        waiting=await visit.api.items("sessions", limit=1, billing="waiting"),
        reasons={flag.value: flag.reason for flag in Flag},
    )


@router.get("/sessions/{id}")
async def show_session(visit: Visitor, id: int) -> Response:
    session = await visit.api.get("sessions", id)
    samples, cursor = [], None
    for _ in range(_MAX_SAMPLE_PAGES):
        page = await visit.api.get("sessions", id, "samples", limit=1000, cursor=cursor)
        samples += [each | {"at": datetime.fromisoformat(each["at"])} for each in page["items"]]
        if not (cursor := page["next"]):
            break
    power = _kilowatts(samples)
    soc = [(each["at"], each["soc"]) for each in samples if each["soc"] is not None and 0 <= each["soc"] <= 100]
    return await visit.page(
        "sessions/show.html",
        live=session["status"] == "active",
        session=session,
        curves=charts.curves(power, soc, visit.zone),
        peak=max((value for _, value in power), default=None),
        cut_short=cursor is not None,
        signed=sum(len(each["signed"] or ()) for each in samples),
        cdrs=await visit.api.items("cdrs", session=id),
    )


@router.get("/plug-ins")
async def list_decisions(visit: Visitor) -> Response:
    decisions = await visit.api.page("decisions", **visit.asked("station", "token", "kind", "outcome"))
    return await visit.page("sessions/plug_ins.html", live=True, decisions=decisions)


@router.get("/plug-ins/{id}")
async def show_decision(visit: Visitor, id: str) -> Response:
    return await visit.page("sessions/plug_in.html", decision=await visit.api.get("decisions", id))


def _kilowatts(samples: list[dict[str, Any]]) -> list[charts.Sample]:
    """Return the power as measured or, from a charger that reports only its register, the mean between readings."""
    if measured := [(each["at"], each["power_w"] / 1000) for each in samples if each["power_w"] is not None]:
        return measured
    readings = [(each["at"], each["register_wh"]) for each in samples if each["register_wh"] is not None]
    steps = []
    for (start, low), (end, high) in pairwise(readings):
        if (seconds := (end - start).total_seconds()) >= 1 and high >= low:
            mean = (high - low) * 3.6 / seconds
            steps += [(start + timedelta(milliseconds=1), mean), (end, mean)]
    return steps
