"""Delivery to partners through the outbox."""

import asyncio
import re
from collections.abc import Awaitable, Callable, Collection, Mapping
from decimal import Decimal
from typing import Any

from chassis.database import Tx
from chassis.outbox import DeferredError, Message, Outbox, RefusedError, RetryError
from roaming.ocpi.client import PartnerError, RejectedError, UnavailableError
from roaming.ocpi.models import Interface, Model
from roaming.ocpi.partner import Partner
from roaming.ocpi.partners import Partners
from roaming.ocpi.pauses import PausedError

PREFIX = "ocpi:"
# These say that the partner cannot answer now.
_AWAY = (None, 401, 408, 429, 502, 503, 504)
_LOOK_WAITS = (0, 0.2, 0.8)
# A refusal that speaks of the session may mean another CDR, such as the one that this corrects.
_DUPLICATE = re.compile(r"(?!.*session).*(duplicate|already (been )?(exist|received|stored|processed))", re.I | re.S)
Send = Callable[[Partner, Message], Awaitable[object]]


class CdrServerError(UnavailableError):
    """The partner's server failed on a CDR, though it could tell us that it does not have it."""


def server_failed(error: PartnerError) -> bool:
    """Tell whether the answer may come of the request as well as of an outage."""
    return isinstance(error, UnavailableError) and error.http in (200, 500)


def is_away(error: PartnerError) -> bool:
    """Tell whether the partner as a whole cannot answer now."""
    return error.http in _AWAY


def destination(partner_id: str) -> str:
    return PREFIX + partner_id


class Pushes:
    """Messages of one partner and topic arrive in order. Make the topic the object that they are about."""

    def __init__(self, partners: Partners, outbox: Outbox) -> None:
        self.outbox = outbox
        self._partners = partners
        self._senders: dict[str, Send] = {}
        outbox.route(PREFIX, self._deliver)
        outbox.hold(self._is_suspended)
        partners.when_ready(self._wake)
        partners.when_ended(self._wake_after_commit)

    async def add(
        self,
        tx: Tx,
        partner_id: str,
        topic: str,
        method: str,
        module: str,
        *path: str,
        side: Interface = Interface.RECEIVER,
        query: Mapping[str, str] | None = None,
        body: object = None,
        to: str | None = None,
        replace: bool = False,
    ) -> None:
        """Queue a request. With `replace` it is an object's whole state, and takes the place of an earlier one."""
        request = {
            "method": method,
            "module": module,
            "side": side,
            "path": path,
            "query": dict(query or {}),
            "body": body.to_json() if isinstance(body, Model) else body,
            "to": to,
            "state": replace,
        }
        kind = f"{module} state" if replace else f"{method} {module}"
        await self.outbox.add(tx, destination(partner_id), topic, kind, request, replace)

    def compose(self, kind: str, send: Send) -> None:
        """Have `send` deliver the messages of `add_composed`, so that it can read what is true by then.

        It also gets the kinds that go on after a colon, each of which replaces only its like.
        """
        self._senders[kind] = send

    async def add_composed(
        self, tx: Tx, partner_id: str, topic: str, kind: str, about: Mapping[str, Any], *, replace: bool = False
    ) -> None:
        await self.outbox.add(tx, destination(partner_id), topic, kind, {**about, "state": replace}, replace)

    async def wait_for(
        self,
        message: Message,
        what: str,
        *,
        topics: Collection[str] | None = None,
        kinds: Collection[str] | None = None,
    ) -> None:
        """In a sender: put the message off while others of these topics or kinds wait for its partner."""
        if (wait := await self.outbox.next_try(message.destination, topics=topics, kinds=kinds)) is not None:
            raise DeferredError(f"it waits for {what}", after=wait + min(0.05 * message.attempts, 5))

    async def _wake(self, partner: Partner) -> None:
        self.outbox.wake(destination(partner.id))

    async def _wake_after_commit(self, tx: Tx, partner_id: str) -> None:
        tx.after_commit(lambda: self.outbox.wake(destination(partner_id)))

    def _is_suspended(self, to: str) -> bool:
        return to.startswith(PREFIX) and self._partners.suspended(to.removeprefix(PREFIX)) is not None

    async def _deliver(self, message: Message) -> None:
        partner = await self._partners.find(message.destination.removeprefix(PREFIX))
        if self._is_suspended(message.destination):  # another node has only just added it
            raise DeferredError("this node's settings lack the partner", after=1)
        if partner is None:
            if message.body["state"]:
                return
            raise RefusedError("the connection has ended; connect again, then replay this")
        try:
            await self._senders.get(message.family, _send)(partner, message)
        except RejectedError as error:
            raise RefusedError(str(error)) from None
        except PausedError as error:
            raise DeferredError(str(error), after=error.retry_after) from None
        except UnavailableError as error:
            raise RetryError(str(error), after=error.retry_after) from None


async def _send(partner: Partner, message: Message) -> None:
    request = message.body
    method, module, side = request["method"], request["module"], Interface(request["side"])
    if request["state"] and not partner.may_offer(module, side):
        return  # it was queued before we knew the partner's modules
    if (method, module) == ("POST", "cdrs"):
        await post_cdr(partner, request["body"], again=message.attempts > 1)
        return
    try:
        await partner.call(
            method, module, side, *request["path"], query=request["query"], body=request["body"], to=request["to"]
        )
    except PartnerError as error:
        if not (method == "DELETE" and error.http == 404):
            raise


async def post_cdr(partner: Partner, cdr: Mapping[str, Any], *, again: bool) -> None:
    """Deliver a CDR. OCPI does not say what a second POST does, so after a lost answer we first look for it."""
    held = await holds_cdr(partner, cdr) if again else None
    if isinstance(held, dict):
        if (theirs := differing_cost(cdr, held)) is not None:
            raise RejectedError(f"the partner already has this CDR, for {theirs:.6g} without VAT; discard this one")
        return
    try:
        await partner.call("POST", "cdrs", Interface.RECEIVER, body=cdr, to=receiver(cdr))
    except RejectedError as error:
        if not (again and (error.http == 409 or _DUPLICATE.match(str(error)))):
            raise
    except UnavailableError as error:
        if held is False and server_failed(error) and not error.retry_after:
            raise CdrServerError(str(error), http=error.http, status=error.status) from None
        raise


async def holds_cdr(partner: Partner, cdr: Mapping[str, Any]) -> dict[str, Any] | bool | None:
    """Return the partner's copy of a CDR. False if it has none, and None if its server failed to say."""
    # A look-up that fails says nothing. But some platforms fail every one, so in the end we go without.
    for seconds in _LOOK_WAITS:
        await asyncio.sleep(seconds)
        if (held := await _look_up(partner, cdr)) is not None:
            return held
    return None


def differing_cost(cdr: Mapping[str, Any], held: Mapping[str, Any]) -> Decimal | None:
    """Return the cost of the partner's copy if it is another, as when a session is billed anew after a restore."""
    try:
        theirs, ours = (abs(Decimal(str(each["total_cost"]["excl_vat"]))) for each in (held, cdr))
        return theirs if abs(theirs - ours) > Decimal("0.01") else None
    except (LookupError, TypeError, ArithmeticError):
        return None


def receiver(body: Mapping[str, Any]) -> str:
    """The party whom a CDR or a session is for."""
    return f"{body['cdr_token']['country_code']}-{body['cdr_token']['party_id']}"


async def _look_up(partner: Partner, cdr: Mapping[str, Any]) -> dict[str, Any] | bool | None:
    absent: bool | None = False
    # The CDR's URL was in the answer that we lost. These are the two that platforms use.
    identity = [cdr[name] for name in ("country_code", "party_id", "id")]
    for path in (identity[2:], identity):
        try:
            held = await partner.call("GET", "cdrs", Interface.RECEIVER, *path, to=receiver(cdr))
        except PartnerError as error:
            if is_away(error):
                raise
            if server_failed(error):
                absent = None
            continue
        if isinstance(held, dict) and all(
            str(held.get(name)).upper() == cdr[name].upper() for name in ("country_code", "party_id", "id")
        ):
            return held
    return absent
