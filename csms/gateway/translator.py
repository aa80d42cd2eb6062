"""The base of the translators for 1.6 and 2.x, with the actions that are the same in both."""

from dataclasses import replace

from chassis.clock import now, timestamp
from chassis.masking import mask
from chassis.ocppj import Payload
from csms.core.authorizer import Authorizer
from csms.core.ledger.facts import Fact, Kind, TransactionMessage
from csms.core.ledger.recording import Ledger
from csms.core.stations import MAX_EVSES, ConnectorStatus, Nameplate, Status
from csms.core.tokens import TokenReader
from csms.gateway.actions import Actions
from csms.gateway.id_tokens import id_token_info, read_id_token
from csms.gateway.link import StationLink
from csms.gateway.meter_values import parse_time
from csms.gateway.vehicle_reports import read_vehicle_report
from csms.store.stations import Stations

_PENDING_RETRY_SECONDS = 30
_MAX_CONNECTORS = 16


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
        # Read anew, so that a station that was admitted a moment ago is not sent away again.
        stored = None if link.station.admitted else await self._stations.get(link.station.id)
        admitted = link.station.admitted or bool(stored and stored.admitted and not link.outdated_by(stored))
        link.state.station = replace(link.station, admitted=admitted, nameplate=nameplate, booted_at=now())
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
            await self._ledger.record_status(link.state, told, link.state.on_true_time(fact))
        return {}

    async def _data_transfer(self, link: StationLink, request: Payload, *, connector_is_evse: bool) -> Payload:
        report = read_vehicle_report(request, self._tokens, connector_is_evse=connector_is_evse)
        subscribers = () if report and report.is_only_id else self._actions.data_transfers
        answers = [await subscriber(link, request) for subscriber in subscribers]
        if report and report.token:
            fact = Fact(Kind.UPDATE, now(), now())
            transaction = report.transaction and link.transaction_ids.ours(link.state, report.transaction)
            message = TransactionMessage(fact, transaction, report.evse, token=report.token)
            await self._ledger.record_vehicle(link.state, message)
        # Some chargers repeat a vehicle's report every few seconds until it is accepted.
        return next(filter(None, answers), {"status": "Accepted" if report else "UnknownVendorId"})
