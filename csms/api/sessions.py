"""Sessions, and the operator's review of them."""

from datetime import datetime
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends
from pydantic import Field

from chassis.database import Database
from chassis.web import Page, Paging, create_router
from chassis.web.conditions import Condition, Conditional
from csms.api.access import READ_ONLY, SUPPORT, CallerOf
from csms.api.decisions import DecisionView, PayerView
from csms.api.rulings import ApprovalBody, CorrectionBody, NoteBody, RulingBody, revision, unchanged
from csms.api.station_ids import StationIdFilter
from csms.api.stored_ids import AccountFilter, LocationFilter, PartnerFilter, TokenFilter
from csms.api.values import Filter, Money, Number, NumberPath, Time, View, found, shown
from csms.core.authorization import Decision, Method, Outcome, Payer
from csms.core.ledger.facts import Sample
from csms.core.ledger.payers import Payers
from csms.core.ledger.reasons import explain
from csms.core.ledger.rulings import Ruling, basis, former_payers
from csms.core.ledger.session import Action, Billing, Closing, Flag, Session
from csms.core.pricing import State
from csms.store.cdrs import Cdrs
from csms.store.decisions import Decisions
from csms.store.reviews import Reviews
from csms.store.rows import columns
from csms.store.sessions import SessionFilter, Sessions
from csms.store.settlement import Settlement
from csms.store.stop_requests import ending_of, pending_stop_of


class CostView(View):
    excl_vat: Money
    incl_vat: Money
    currency: str


class AuthView(View):
    method: Method
    token: str | None = Field(description="The card or the VID")
    billed_token: str | None = Field(description="The uid for its CDR, if the eMSP named another one")
    partner: str | None
    account: str | None
    contract: str | None
    reference: str | None
    outcome: Outcome | None


class SessionView(View):
    id: int
    station: str
    evse: int | None
    connector: int | None
    transaction: str = Field(description="The charger's id for it, or `encrypted:…` if that may hold a MAC")
    status: Literal["active", "completed"]
    interrupted: bool = Field(description="It is active, but its station is offline, has rebooted, or reported it free")
    started_at: datetime
    ended_at: datetime | None
    energy_wh: Number
    energy_unknown: bool = Field(description="Its 0 Wh is no measurement, so only a correction bills it")
    power_w: float | None
    current_a: float | None
    measured_at: datetime | None = Field(description="When its latest reading arrived, while it is active")
    soc: float | None
    state: State | None
    stop_reason: str | None
    closing: Closing | None = Field(description="Why it counts as ended although no stop arrived")
    auth: AuthView
    location_id: str | None
    tariff_id: str | None
    cost: CostView | None
    cdr_id: str | None
    flags: list[Flag]
    billing: Billing
    review_since: datetime | None
    review_due_at: datetime | None = Field(description="When it is billed unreviewed. Null if it waits for you")
    settle_at: datetime | None = Field(description="When late messages, which its figures lack, are taken into account")
    revision: str = Field(
        description="Its version, for If-Match. It changes with its figures, token, tariff, flags and rulings"
    )

    @classmethod
    def of(cls, session: Session) -> "SessionView":
        return cls.model_validate(_fields(session))


class FiguresView(View):
    energy_wh: Number | None
    started_at: datetime | None
    ended_at: datetime | None


class ReviewView(View):
    action: Action
    by: str
    at: datetime
    note: str | None
    flags: list[Flag]
    original: FiguresView
    corrected: FiguresView
    payer: PayerView | None = Field(description="Whom it billed, if it named a payer or took the likely one")
    original_payer: PayerView | None = Field(description="Who was to pay before that, if anybody is on record")


class SessionDetail(SessionView):
    reasons: list[str] = Field(description="The flags in words, with the figures behind them")
    stated_wh: tuple[float, float] | None = Field(
        description="If it is flagged, the readings that the charger gave for its start and its end"
    )
    waits_for: str | None = Field(description="In words, if it has ended and is not settled")
    why_ended: str | None = Field(description="In words, as on a visitor's receipt")
    stop_problem: str | None = Field(description="In words, while its station does not obey a stop")
    likely_payer: PayerView | None
    reviews: list[ReviewView]
    decision: DecisionView | None
    bill: dict[str, Any] | None = Field(description="The arithmetic of its CDR, or else of its price so far")


class SampleView(View):
    at: datetime
    register_wh: float | None
    power_w: float | None
    amps: list[float] | None
    soc: float | None
    signed: list[dict[str, str]] | None
    others: dict[str, float] | None
    after_stop: bool = Field(default=False, description="It was taken after its session's stop")

    @classmethod
    def of(cls, sample: Sample, stop: datetime | None = None) -> "SampleView":
        register_wh = None if sample.register is None else sample.register / 1000
        after_stop = stop is not None and sample.at > stop
        return cls.model_validate(sample._asdict() | {"register_wh": register_wh, "after_stop": after_stop})


class PreviewView(View):
    billing: Billing
    energy_wh: Number
    cost: CostView | None = Field(description="Null while its station lacks a location or a tariff")
    payer: PayerView
    credits: str | None = Field(description="The CDR that would be credited")


_NO_NOTE, _PLAIN_RULING, _PLAIN_APPROVAL, _NO_CORRECTION = NoteBody(), RulingBody(), ApprovalBody(), CorrectionBody()


def _waits_for(session: Session) -> str | None:
    if session.billing is Billing.WAITING:
        return "It is not billed yet: its station must be admitted, and have a location and a tariff in force."
    if session.billing is not Billing.REVIEW:
        return None
    if session.review_due_at:
        return "It waits for your review until its deadline, and is then billed as it stands."
    return "It waits until you approve, correct or waive it."


def _fields(session: Session) -> dict[str, Any]:
    auth = {name: session.payer and getattr(session.payer, name) for name in (*PayerView.model_fields, "billed_token")}
    auth |= {"method": session.method, "token": session.token, "outcome": session.outcome}
    status = "active" if session.active else "completed"
    fields = {"station": session.station_id, "status": status, "interrupted": session.interrupted, "auth": auth}
    fields |= {"revision": revision(session), "energy_unknown": session.energy_unknown}
    return columns(session) | fields | dict.fromkeys(("power_w", "current_a", "state") if session.interrupted else ())


async def _filters(
    account: AccountFilter,
    vid: TokenFilter,
    station: StationIdFilter,
    location: LocationFilter,
    partner: PartnerFilter,
    status: Literal["active", "completed"] | None = None,
    billing: Billing | None = None,
    method: Method | None = None,
    token: Filter = None,
    contract: Filter = None,
    since: Time | None = None,
    until: Time | None = None,
    interrupted: bool | None = None,
) -> SessionFilter:
    active = None if status is None else status == "active"
    return SessionFilter(
        station, location, active, billing, method, token, contract, account, partner, since, until, vid, interrupted
    )


SessionFilters = Annotated[SessionFilter, Depends(_filters)]


def routes(
    db: Database,
    sessions: Sessions,
    settlement: Settlement,
    reviews: Reviews,
    cdrs: Cdrs,
    decisions: Decisions,
    payers: Payers,
) -> APIRouter:
    router = create_router(prefix="/sessions", tags=["sessions"])

    async def first_payer(session: Session, decision: Decision | None) -> Payer | None:
        """A ruling keeps no copy of the payer that it replaces, whose data may be erased or expire."""
        if not (changed := next((review for review in session.reviews if review.payer), None)):
            return None
        if (cdr := await cdrs.first_of(session.id)) and cdr.issued_at < changed.at:
            return cdr.payer
        return decision.payer if decision and decision.outcome is Outcome.ACCEPTED else None

    async def detail(session: Session) -> SessionDetail:
        decision = await decisions.get(session.decision_id) if session.decision_id else None
        rulings = zip(session.reviews, former_payers(session, await first_payer(session, decision)), strict=True)
        cdr = await cdrs.get(session.cdr_id) if session.cdr_id else None
        so_far = None if cdr else await settlement.bill_so_far(session)
        summary = await settlement.summary(session) if session.flags else None
        stop = await pending_stop_of(db, session.id) if session.active else None
        more = {
            "why_ended": await ending_of(db, session),
            "stop_problem": stop and stop.problem,
            "reasons": [explain(flag, summary) for flag in session.flags],
            "stated_wh": [each.register / 1000 for each in summary.stated] if summary and summary.stated else None,
            "waits_for": _waits_for(session),
            "likely_payer": await payers.likely(session),
            "decision": decision,
            "reviews": [columns(review) | {"original_payer": review.payer and former} for review, former in rulings],
            "bill": cdr.bill if cdr else so_far and so_far.to_json(),
        }
        return SessionDetail.model_validate(_fields(session) | more)

    async def tagged(session: Session, condition: Condition) -> SessionDetail:
        condition.tag(basis(session))
        return await detail(session)

    async def ruling(action: Action, by: str, body: ApprovalBody) -> Ruling:
        return Ruling(action, by, body.note, body.figures, await payers.named(body.token) if body.token else None)

    async def bill(id: int, action: Action, by: str, body: ApprovalBody, condition: Condition) -> SessionDetail:
        session, check = found(await sessions.get(id), "session"), unchanged(condition, body.revision)
        billed = await reviews.bill(session, await ruling(action, by, body), await payers.likely(session), check)
        return await tagged(billed, condition)

    @router.get("")
    async def list_sessions(paging: Paging, only: SessionFilters) -> Page[SessionView]:
        """Newest first. `billing=review` is the review queue; `since` and `until` bound the start."""
        return shown(await sessions.page(paging, only), SessionView.of)

    @router.get("/{id}")
    async def get_session(id: NumberPath, condition: Conditional) -> SessionDetail:
        return await tagged(found(await sessions.get(id), "session"), condition)

    @router.get("/{id}/samples")
    async def list_samples(id: NumberPath, paging: Paging) -> Page[SampleView]:
        """Everything that its meter reported, in order of time."""
        summary = await settlement.summary(found(await sessions.get(id), "session"))
        first = (paging.after(int) or (-1,))[0] + 1
        samples = sorted([*summary.samples, *summary.after_stop], key=lambda each: each.at) if summary else []
        stop = summary.last_at if summary and summary.stop else None
        numbered = list(enumerate(samples))[first : first + paging.limit + 1]
        return paging.page(numbered, lambda each: each[0], lambda each: SampleView.of(each[1], stop))

    @router.post("/{id}/close", openapi_extra=SUPPORT)
    async def close_session(
        id: NumberPath, caller: CallerOf, condition: Conditional, body: NoteBody = _NO_NOTE
    ) -> SessionDetail:
        """End it at its last reading, without asking the charger. A real stop that comes later still counts."""
        closed = await db.write(lambda tx: reviews.close(tx, id, caller.name, body.note, unchanged(condition)))
        return await tagged(closed, condition)

    @router.post("/{id}/preview", openapi_extra=READ_ONLY)
    async def preview_ruling(
        id: NumberPath, caller: CallerOf, condition: Conditional, body: CorrectionBody = _NO_CORRECTION
    ) -> PreviewView:
        """What `correct` would bill with this body, or `approve` if it has no figures. Nothing is stored."""
        session, check = found(await sessions.get(id), "session"), unchanged(condition, body.revision)
        tried = await ruling(Action.CORRECT, caller.name, body)
        after = await reviews.preview(session, tried, await payers.likely(session), check)
        return PreviewView.model_validate(columns(after) | {"credits": None if after.cdr_id else session.cdr_id})

    @router.post("/{id}/correct", openapi_extra=SUPPORT)
    async def correct_session(
        id: NumberPath, caller: CallerOf, condition: Conditional, body: CorrectionBody
    ) -> SessionDetail:
        """Bill other figures. The original ones stay, and a CDR that was issued is credited."""
        return await bill(id, Action.CORRECT, caller.name, body, condition)

    @router.post("/{id}/approve", openapi_extra=SUPPORT)
    async def approve_session(
        id: NumberPath, caller: CallerOf, condition: Conditional, body: ApprovalBody = _PLAIN_APPROVAL
    ) -> SessionDetail:
        """Bill it as it stands: to `token`, its payer or its likely payer. With none of them, it is refused."""
        return await bill(id, Action.APPROVE, caller.name, body, condition)

    @router.post("/{id}/waive", openapi_extra=SUPPORT)
    async def waive_session(
        id: NumberPath, caller: CallerOf, condition: Conditional, body: RulingBody = _PLAIN_RULING
    ) -> SessionDetail:
        """Bill nobody. A CDR that was issued is credited."""
        check = unchanged(condition, body.revision)
        return await tagged(await db.write(lambda tx: reviews.waive(tx, id, caller.name, body.note, check)), condition)

    return router
