"""Finds a message's session when its transaction id is missing, wrong or reused."""

from collections.abc import Callable, Sequence
from datetime import timedelta

from csms.core.ledger.energy import EnergyBounds, Reading
from csms.core.ledger.facts import Kind, TransactionMessage, trusted
from csms.core.ledger.id_cipher import ENCRYPTED
from csms.core.ledger.session import Flag, Session

# An id that is longer is no counter, and is taken to be unique unless the times say otherwise.
_LONGEST_COUNTER = 10
# A charger cannot lose a transaction, reboot and begin another in less.
_REBOOT = timedelta(seconds=30)
# Some chargers give a start or a stop a new time when they send it again.
RESENT = timedelta(minutes=5)


def may_recur(transaction: str | None) -> bool:
    """Tell whether a charger may have given this id to more than one transaction: it is a counter, or names the car."""
    return transaction is None or len(transaction) <= _LONGEST_COUNTER or transaction.startswith(ENCRYPTED)


def by_transaction(message: TransactionMessage, sessions: Sequence[Session]) -> Session | None:
    """Choose among the sessions with the message's transaction id, newest first.

    Some chargers count from 1 after each reboot, or for each EVSE.
    """
    fact, counted = message.fact, may_recur(message.transaction)
    timed = trusted(fact.at, fact.received)
    if counted and message.evse and not message.numbered_by_us:
        sessions = [session for session in sessions if session.evse in (None, message.evse)]
    if not sessions:
        return None
    newest = sessions[0]
    if fact.kind is Kind.START and Flag.START_MISSING not in newest.flags:
        if newest.ended_at:
            again = fact.at >= newest.ended_at and fact.at > newest.started_at if timed else counted
        else:
            again = counted and timed and not fact.seq and fact.at - (newest.read_at or newest.started_at) > _REBOOT
        return None if again else newest
    return next((session for session in sessions if not timed or session.started_at <= fact.at), sessions[-1])


def is_misnumbered(message: TransactionMessage, session: Session) -> bool:
    """Tell whether samples under another id than we gave are this session's, by their EVSE and time."""
    if session.restored_at:
        return False  # they may be those of a session that began after the backup
    fact = message.fact
    there = message.numbered_by_us and fact.kind is Kind.UPDATE and message.evse and message.evse == session.evse
    return bool(there and session.active and trusted(fact.at, fact.received) and fact.at > session.started_at)


def stopped_again(message: TransactionMessage, sessions: Sequence[Session]) -> Session | None:
    """Return the session whose stop one with no id repeats, under a new time."""
    fact = message.fact
    if fact.kind is not Kind.STOP or not fact.register:
        return None
    ended = (each for each in sessions if each.ended_at and abs(fact.at - each.ended_at) <= RESENT)
    return next((each for each in ended if each.register == fact.register), None)


def is_duplicate(other: Session, stopped: Session) -> bool:
    """Tell whether a session with no stop, begun within RESENT of one that got its stop, is that one's start again."""
    same = (other.evse, other.key, other.start_register) == (stopped.evse, stopped.key, stopped.start_register)
    unstopped = other.active or Flag.STOP_MISSING in other.flags
    if not (same and unstopped and stopped.ended_at) or other.reviews or other.start_register is None:
        return False
    if other.id < stopped.id:
        return not other.energy_wh
    return other.started_at < stopped.ended_at and stopped.energy_wh > 0 and other.energy_wh <= stopped.energy_wh


def by_fit(message: TransactionMessage, sessions: Sequence[Session]) -> Session | None:
    """Return the one session, of a station's that have had no stop, that a message with no id can belong to."""
    fact = message.fact
    timed = trusted(fact.at, fact.received)

    def possible(session: Session) -> bool:
        elsewhere = None not in (message.evse, session.evse) and message.evse != session.evse
        too_early = timed and Flag.CLOCK_WRONG not in session.flags and fact.at < session.started_at
        return (
            not elsewhere and (session.active or fact.kind is Kind.STOP) and not (too_early and fact.kind is Kind.STOP)
        )

    def meter_fits(session: Session) -> bool:
        if not fact.register or session.start_register is None or session.read_at is None:
            return True
        start = Reading(session.started_at, session.start_register)
        return EnergyBounds(clock_wrong=not timed).allows(
            start, Reading(fact.at if timed else fact.received, fact.register)
        )

    def same_token(session: Session) -> bool:
        return message.token is not None and message.token.key == session.key

    candidates = [each for each in sessions if possible(each) and (meter_fits(each) or same_token(each))]
    preferences: tuple[Callable[[Session], bool], ...] = (
        meter_fits,
        same_token,
        lambda session: session.active,
        lambda session: (fact.register or 0) >= (session.register or 0),
    )
    for preferred in preferences:
        candidates = [session for session in candidates if preferred(session)] or candidates
    return candidates[0] if len(candidates) == 1 else None
