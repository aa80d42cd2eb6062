"""The base of the translators for 1.6 and 2.x, with the actions that are the same in both."""

import re
from dataclasses import replace

import orjson

from chassis.clock import now, timestamp
from chassis.masking import mask
from chassis.ocppj import Payload
from csms.core.authorizer import Authorizer
from csms.core.ledger.facts import Fact, Kind, TransactionMessage
from csms.core.ledger.recording import Ledger
from csms.core.stations import MAX_EVSES, ConnectorStatus, Nameplate, Status
from csms.core.tokens import TokenKind, TokenReader
from csms.gateway.actions import Actions
from csms.gateway.id_tokens import id_token_info, read_id_token
from csms.gateway.link import StationLink
from csms.gateway.meter_values import parse_time
from csms.store.stations import Stations

_PENDING_RETRY_SECONDS = 30
_MAX_CONNECTORS = 16


def _field(names: str, value: str) -> re.Pattern[str]:
    return re.compile(rf"""\b(?:{names})\\*["']?\s*[:=]\s*\\*["']?({value})""", re.IGNORECASE)


# The JSON in a vehicle report is often broken, so its fields are picked out one by one.
_VEHICLE = _field(
    "vid|evcc_?id|vehicle_?id|(?:ev_?)?mac(?:_?address)?",
    r"(?:vid:? ?)?(?:0x)?(?:[0-9a-f]{2}(?: [0-9a-f]{2}){5,7}\b|[0-9a-f:._-]{12,})",
)
_TRANSACTION = _field("transaction_?id", r"[\w.-]{1,64}")
_EVSE = _field("evse_?id", r"\d{1,3}")
_CONNECTOR = _field("connect[eo]r_?id", r"\d{1,3}")


def _values(field: re.Pattern[str], text: str, *unset: str) -> set[str]:
    return set(field.findall(text)).difference(unset)


class Translator:
    """Turns a version's messages into the core's terms and back. It decides nothing."""

    def __init__(
        self,
        actions: Actions,
        stations: Stations,
        tokens: TokenReader,
        authorizer: Authorizer,
        ledger: Ledger,
        heartbeat: int,
    ) -> None:
        self._actions, self._stations, self._tokens = actions, stations, tokens
        self._authorizer, self._ledger, self._heartbeat = authorizer, ledger, heartbeat

    async def heartbeat(self, link: StationLink, request: Payload) -> Payload:
        return {"currentTime": timestamp(now(), "milliseconds")}

    async def _boot(self, link: StationLink, **details: str | None) -> Payload:
        nameplate = Nameplate(**{name: mask(text) for name, text in details.items() if text})
        await self._stations.booted((link.station.id, nameplate))
        # Read anew, so that a station that was admitted a parse_time ago is not sent away again.
        admitted = link.station.admitted or bool(
            (stored := await self._stations.get(link.station.id)) and stored.admitted
        )
        link.state.station = replace(link.station, admitted=admitted, nameplate=nameplate, booted_at=now())
        self._actions.make_ready(link, booted=True, replying=True)
        status, interval = ("Accepted", self._heartbeat) if admitted else ("Pending", _PENDING_RETRY_SECONDS)
        return {"status": status, "interval": interval, "currentTime": timestamp(now(), "milliseconds")}

    async def _authorize_id_token(self, link: StationLink, request: Payload) -> Payload:
        """Answer an Authorize in the form of 2.x."""
        token = read_id_token(self._tokens, request)
        result = await self._authorizer.authorize(link.state, token)
        reply = {"idTokenInfo": id_token_info(result)}
        # No certificate is verified, so none is called Accepted, even at a free-vend station.
        return reply | {"certificateStatus": "CertChainError"} if token.certificate and not result.accepted else reply

    async def _status(
        self, link: StationLink, request: Payload, place: tuple[int, int], status: Status, *fault: str | None
    ) -> Payload:
        (evse, connector), received = place, now()
        if 0 <= evse <= MAX_EVSES and 0 <= connector <= _MAX_CONNECTORS:
            fact = Fact(Kind.UPDATE, parse_time(request["timestamp"]) if "timestamp" in request else received, received)
            told = ConnectorStatus(link.station.id, evse, connector, status, received, *fault)
            await self._ledger.record_status(link.state, told, fact)
        return {}

    async def _data_transfer(self, link: StationLink, request: Payload, *, connector_is_evse: bool) -> Payload:
        answers = [await subscriber(link, request) for subscriber in self._actions.data_transfers]
        if request.get("messageId", "").strip().lower() != "vidinforeport":
            return next(filter(None, answers), {"status": "UnknownVendorId"})
        data = request.get("data")
        text = (data if isinstance(data, str) else orjson.dumps(data).decode())[:4096]
        tokens = [self._tokens.read(each, TokenKind.VEHICLE) for each in _values(_VEHICLE, text) or [text]]
        vehicles = {token.mac.raw: token for token in tokens if token.mac}
        transactions = _values(_TRANSACTION, text, "0", "-1", "null")
        evses = _values(_EVSE, text) or (_values(_CONNECTOR, text) if connector_is_evse else set())
        # Of several, nothing tells which vehicle goes with which transaction or EVSE.
        if len(vehicles) == 1 and len(transactions) <= 1 and len(evses) <= 1:
            message = TransactionMessage(
                Fact(Kind.UPDATE, now(), now()),
                min(transactions, default=None),
                int(min(evses)) if evses else None,
                token=vehicles.popitem()[1],
            )
            await self._ledger.record_vehicle(link.state, message)
        return {"status": "Accepted"}
