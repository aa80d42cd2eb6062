"""When a session is settled whose messages come from a queue, so that it is not computed and billed anew for each."""

from dataclasses import replace
from datetime import timedelta

from csms.core.ledger.facts import Fact, Kind
from csms.core.ledger.session import Session

# A few messages that were overtaken are no queue, and are not kept waiting.
AT_ONCE = 8
# The pause after which an ended session's queue counts as empty.
QUIET = timedelta(seconds=15)
# Each round waits this many times as long as the last, so that a trickle brings no correction for each message.
_GROWTH, _MOST_ROUNDS = 4, 5
# A queue that never pauses is settled after this many times that wait.
_PATIENCE = 40
# A running session's limits go by its figures, so it waits far less.
_BURST, _LONGEST_BURST = timedelta(seconds=2), timedelta(seconds=10)


def can_wait(session: Session, before: Session, fact: Fact) -> bool:
    """Tell whether a message brings nothing that we act on at once, such as a payer, a start or the first stop."""
    if replace(session, heard_at=before.heard_at) != before or fact.kind is Kind.START:
        return False
    if before.active:
        # A connector's next status is compared with the session's state.
        return fact.kind is Kind.UPDATE and fact.state in (None, before.state)
    return fact.kind is Kind.UPDATE or before.closing is None


def counted(session: Session, before: Session) -> Session:
    new_burst = before.active and session.heard_at - before.heard_at > _BURST
    return replace(session, late_messages=1 if new_burst else before.late_messages + 1)


def postponed(session: Session) -> Session:
    """Set when the session is settled, if no other message follows the one that was just heard."""
    since = session.late_since or session.heard_at
    quiet = _BURST if session.active else QUIET * _GROWTH ** min(session.late_rounds, _MOST_ROUNDS)
    longest = _LONGEST_BURST if session.active else quiet * _PATIENCE
    return replace(session, late_since=since, settle_at=min(session.heard_at + quiet, since + longest))


def after_waiting(session: Session) -> Session:
    return session if session.active else replace(session, late_rounds=session.late_rounds + 1)


def caught_up(session: Session, before: Session | None) -> Session:
    """The session has been computed from all its messages. Once it ends, they are counted afresh."""
    just_ended = not session.active and (before is None or before.active)
    return replace(session, late_since=None, settle_at=None, late_messages=0 if just_ended else session.late_messages)
