"""The receiving side of the modules sessions and cdrs."""

from chassis.database import Database, Reader, Tx
from roaming.emsp.billing import Billing
from roaming.emsp.list_limits import ListLimits
from roaming.emsp.locations import stored
from roaming.emsp.tables import cdrs, sessions
from roaming.ocpi.exchange import Call, Reply
from roaming.ocpi.models import Cdr, Interface, Session
from roaming.ocpi.server import OcpiServer
from roaming.ocpi.status import MalformedError, NotFoundError

_PATH = "{country_code}/{party_id}/{id}"


def serve_sessions_and_cdrs(server: OcpiServer, db: Database, limits: ListLimits, billing: Billing) -> None:
    route = server.route

    @route("GET", "sessions", Interface.RECEIVER, _PATH)
    async def get_session(call: Call) -> Session:
        return await _session(db, call)

    @route("PUT", "sessions", Interface.RECEIVER, _PATH)
    async def put_session(call: Call) -> Reply:
        session = call.parse(Session)
        call.require_same("id", session.id)
        new = await limits.put(call.partner, session, lambda tx: billing.put_session(tx, session))
        return Reply(http=201 if new else 200)

    @route("PATCH", "sessions", Interface.RECEIVER, _PATH)
    async def patch_session(call: Call) -> None:
        async def work(tx: Tx) -> None:
            await tx.lock("billing")
            session = (await _session(tx, call)).patched(call.body)
            call.require_same("id", session.id)
            if session.party != call.owner():
                raise MalformedError("country_code and party_id cannot change")
            await limits.admit(tx, call.partner, session)
            await billing.put_session(tx, session)

        await limits.write(call.partner, Session, work)

    @route("POST", "cdrs", Interface.RECEIVER)
    async def post_cdr(call: Call) -> Reply:
        cdr = call.parse(Cdr)
        new = await limits.put(call.partner, cdr, lambda tx: billing.add_cdr(tx, cdr))
        url = server.url("cdrs", cdr.country_code, cdr.party_id, cdr.id)
        return Reply(http=201 if new else 200, headers={"Location": url})

    @route("GET", "cdrs", Interface.RECEIVER, _PATH)
    async def get_cdr(call: Call) -> Cdr:
        if cdr := await stored(db, cdrs, Cdr, call.owner(), call.path["id"]):
            return cdr
        raise NotFoundError("CDR")


async def _session(reader: Reader, call: Call) -> Session:
    if session := await stored(reader, sessions, Session, call.owner(), call.path["id"]):
        return session
    raise NotFoundError("session")
