"""The stored form of a transaction message, and the key by which a retransmission is recognised."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from hashlib import blake2b
from typing import Any

import orjson
from sqlalchemy import ColumnElement, Text, bindparam, cast, func, select

from chassis.database import Reader
from csms.core.ledger.facts import Fact, Kind, ReadingContext, Sample, TransactionMessage
from csms.core.pricing import State
from csms.store.tables import facts

_time = datetime.fromisoformat
# One value, however many facts: each row would cost a wait for the interpreter's lock.
_ALL_IN_ONE = select(func.aggregate_strings("[" + cast(facts.c.id, Text) + "," + facts.c.body + "]", ",")).where(
    facts.c.session_id == bindparam("session")
)


def encode(message: TransactionMessage) -> tuple[int, str]:
    """Return a message's key and its fact's text.

    The key leaves out what may differ in a retransmission: the transaction's id, which the charger may have learnt
    since, and the marks of a queued message. The token counts for the key, but the text never holds it.
    A PIN does not count, since the key is a plain hash. Both have the charger's own times.
    """
    fact, offset = message.fact, message.fact.clock_offset
    if offset:
        fact = fact.with_offset(timedelta())
    keyed = content = orjson.dumps(
        (fact.kind, fact.at, fact.seq, fact.state, fact.register, [(*sample,) for sample in fact.samples]),
        option=orjson.OPT_UTC_Z,
    )
    if message.token and fact.kind is not Kind.STOP and not message.has_pin:
        keyed += message.token.key.encode()
    if fact.kind is Kind.START:
        keyed += b" %d" % (message.evse or 0)
    body: tuple[object, ...] = orjson.Fragment(content), fact.received, fact.reason, fact.offline
    if offset or fact.clock_guessed:
        body += round(offset.total_seconds()), fact.clock_guessed
    text = orjson.dumps(body, option=orjson.OPT_UTC_Z)
    return int.from_bytes(blake2b(keyed, digest_size=8).digest(), signed=True), text.decode()


def former_keys(message: TransactionMessage) -> list[int]:
    """Return the keys that a message had if it was stored while its token had another key."""
    token = message.token
    return [encode(replace(message, token=replace(token, key=key)))[0] for key in token.former_keys] if token else []


def has_content_of(message: TransactionMessage) -> ColumnElement[bool]:
    """Match the stored facts that equal the message's, whatever token went into their keys."""
    as_sent = replace(message, fact=replace(message.fact.with_offset(timedelta()), clock_guessed=False))
    content, _received, _reason, _offline = encode(as_sent)[1].rsplit(",", 3)
    return func.substr(facts.c.body, 1, len(content)) == content


def decode(text: str) -> Fact:
    return _fact(*orjson.loads(text))


def _fact(
    content: list[Any], received: str, reason: str | None, offline: bool, offset: int = 0, guessed: bool = False
) -> Fact:
    kind, at, seq, state, register, samples = content
    taken = tuple(_sample(*sample) for sample in samples)
    fact = Fact(Kind(kind), _time(at), _time(received), taken, seq, state and State(state), register, reason, offline)
    fact.clock_guessed = guessed
    return fact.with_offset(timedelta(seconds=offset)) if offset else fact


async def read_facts(reader: Reader, session_id: int) -> Sequence[Fact]:
    """Return a session's facts in their order of arrival."""
    text = await reader.scalar(_ALL_IN_ONE, {"session": session_id})
    return [_fact(*body) for _, body in sorted(orjson.loads(f"[{text or ''}]"))]


def _sample(at: str, register: Any, power: Any, amps: Any, soc: Any, edge: Any, signed: Any, others: Any) -> Sample:
    return Sample(
        _time(at),
        register,
        power,
        amps and tuple(amps),
        soc,
        edge and ReadingContext(edge),
        signed and tuple(signed),
        others,
    )
