"""After a restore, an eMSP may have a later state of a session and its bills than we do. So it is asked first."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from sqlalchemy import Row, select

from chassis.clock import now
from chassis.database import Reader, Tx
from csms.features.ocpi.tables import partner_sessions
from csms.store.tables import sessions
from roaming.ocpi import models
from roaming.ocpi.client import PartnerError, RejectedError
from roaming.ocpi.models import Interface, SessionStatus
from roaming.ocpi.partner import Partner
from roaming.ocpi.pushes import differing_cost, holds_cdr, is_away, receiver
from roaming.ocpi.status import MalformedError

MAY_BE_BILLED = "the partner has this session as billed before the restore"
_ENDED = (SessionStatus.COMPLETED, SessionStatus.INVALID)

Body = Mapping[str, Any]


async def mark_partner_sessions(tx: Tx) -> None:
    await tx.execute(partner_sessions.update().values(restored_at=now()))


async def restored_at(reader: Reader, cdr: Row[Any]) -> datetime | None:
    """Return when the session of a CDR came back from a backup. It may have had no payer then."""
    marks = [
        select(partner_sessions.c.restored_at).filter_by(partner=cdr.partner, session_id=cdr.session_id or 0),
        select(sessions.c.restored_at).filter_by(id=cdr.session_id or 0),
    ]
    return max(filter(None, [await reader.scalar(mark) for mark in marks]), default=None)


async def may_be_outdated(reader: Reader, partner: Partner, row: Row[Any]) -> bool:
    """Tell whether a push of one of `partner_sessions` could overwrite what the eMSP got after the backup."""
    if row.restored_at is None:
        return False
    heard_at = await reader.scalar(select(sessions.c.heard_at).filter_by(id=row.session_id or 0))
    if heard_at and heard_at > row.restored_at:
        return False
    if (theirs := await _their_session(partner, row.body, row.id)) is None:
        return True
    return theirs.status in _ENDED and (theirs.total_cost is not None or row.body["status"] not in _ENDED)


async def require_unbilled(partner: Partner, cdr: Body, restored: datetime) -> None:
    """The CDRs of the first release have random ids, and some eMSPs show none. The session still shows the bill."""
    theirs = await _their_session(partner, cdr, cdr["session_id"])
    if theirs and theirs.status is SessionStatus.COMPLETED and theirs.total_cost and theirs.last_updated < restored:
        raise RejectedError(
            f"{MAY_BE_BILLED}, for {theirs.total_cost.excl_vat} without VAT; "
            "discard this CDR, or replay it if they have none"
        )


async def credit_of_their_copy(partner: Partner, credit: Body) -> Body:
    """A credit undoes the CDR that the eMSP has, which may be another than ours of that id."""
    held = await holds_cdr(partner, {**credit, "id": credit["credit_reference_id"]})
    if not isinstance(held, dict) or differing_cost(credit, held) is None:
        return credit
    try:
        theirs = models.Cdr.parse(held).to_json()
    except MalformedError as error:
        raise RejectedError(f"the partner has its CDR with another cost, in a form we cannot credit. {error}") from None
    ours = {name: credit[name] for name in ("id", "credit", "credit_reference_id", "last_updated")}
    return theirs | ours | {"total_cost": {name: -amount for name, amount in theirs["total_cost"].items()}}


async def _their_session(partner: Partner, about: Body, id: str) -> models.Session | None:
    """Return None if the eMSP does not have it, or does not show it."""
    if not partner.may_offer("sessions", Interface.RECEIVER):
        return None
    path = about["country_code"], about["party_id"], id
    try:
        held = await partner.call("GET", "sessions", Interface.RECEIVER, *path, to=receiver(about))
        return models.Session.parse(held)
    except MalformedError:
        return None
    except PartnerError as error:
        if is_away(error):
            raise
        return None
