"""What the operator sends with a ruling on a session, and the check that the session is still as they saw it."""

from decimal import Decimal
from typing import Annotated

from pydantic import Field

from chassis.web import ProblemError, RequestModel
from chassis.web.conditions import Condition, etag
from csms.api.values import Note, Time, text
from csms.core.errors import ConflictError
from csms.core.ledger.rulings import basis
from csms.core.ledger.session import Action, Figures, Session
from csms.store.reviews import Check

_DONE = {
    Action.CLOSE: "closed",
    Action.CORRECT: "corrected",
    Action.APPROVE: "approved",
    Action.WAIVE: "waived",
    Action.DEADLINE: "billed at its deadline",
}


class NoteBody(RequestModel):
    note: Note | None = None


class RulingBody(NoteBody):
    revision: Annotated[str, text(64)] | None = Field(
        default=None, description="The session's `revision` as you saw it. If it has changed, the answer is 409"
    )


class ApprovalBody(RulingBody):
    token: Annotated[str, text(255)] | None = Field(
        default=None, description="Whom to bill: a card or a vehicle's VID, of our own or on a partner's list"
    )

    @property
    def figures(self) -> Figures:
        return Figures()


class CorrectionBody(ApprovalBody):
    energy_wh: Decimal | None = Field(default=None, ge=0, le=10**9, decimal_places=3)
    started_at: Time | None = None
    ended_at: Time | None = None

    @property
    def figures(self) -> Figures:
        return Figures(self.energy_wh, self.started_at, self.ended_at)


def revision(session: Session) -> str:
    """Return its ETag, without the quotes."""
    return etag(basis(session)).strip('"')


def unchanged(condition: Condition, seen: str | None = None) -> Check:
    """`seen` is a body's `revision`."""

    def check(session: Session) -> None:
        if seen not in (None, revision(session)):
            raise ConflictError(_changed(session))
        if not condition.holds(basis(session)):
            raise ProblemError(412, _changed(session))

    return check


def _changed(session: Session) -> str:
    latest = "".join(f" It was last {_DONE[review.action]} by {review.by}." for review in session.reviews[-1:])
    return f"The session has changed since you opened it, so nothing was done.{latest} Look at it again."
