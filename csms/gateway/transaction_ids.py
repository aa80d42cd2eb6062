"""Encrypts a 2.x transaction id that may hold a MAC as it comes from a station, and decrypts it as it goes back."""

import re
from collections.abc import Callable
from typing import Any

from chassis.masking import MASK
from chassis.ocppj import Payload
from csms.core.ledger.id_cipher import ENCRYPTED, SHORTEST, IdCipher, may_hold_mac
from csms.core.station_state import StationState
from csms.core.tokens import Mac
from csms.store.sessions import Sessions

_IN_FRAME = re.compile(r"""(transaction_?id\\{0,8}["']\s*:\s*\\{0,8}["'])[^"'\\]+""", re.I)
# A vendor's own data is not ours to change, and the long lists hold no id.
_OPAQUE = frozenset({"customData", "data", "meterValue", "reportData", "chargingSchedule", "getVariableResult"})


class TransactionIds:
    def __init__(self, cipher: IdCipher, sessions: Sessions) -> None:
        self._cipher, self._sessions = cipher, sessions

    def conceal(self, state: StationState, payload: Payload) -> Payload:
        """Return a station's request or answer with the ids that we keep in place of its own."""
        token = payload.get("idToken")
        vehicle = Mac.parse(token["idToken"]) if isinstance(token, dict) else None
        concealed: Payload = replace_ids(payload, lambda id: self.ours(state, id, vehicle))
        return concealed

    def reveal(self, payload: Payload) -> Payload:
        revealed: Payload = replace_ids(payload, self._cipher.decrypt)
        return revealed

    def ours(self, state: StationState, id: str, vehicle: Mac | None = None) -> str:
        running = {each.session.transaction for each in state.running.values()}
        if len(id) < SHORTEST or id in running:
            return id
        encrypted = self._cipher.encrypt(id)
        if encrypted not in running and not may_hold_mac(id, vehicle):
            return id
        state.has_encrypted_ids = True
        return encrypted

    async def stored(self, state: StationState, id: str) -> str:
        """Return the form in which the id is stored already, since only some of its messages may give it away."""
        if len(id) < SHORTEST or any(each.session.transaction == id for each in state.running.values()):
            return id
        other = self._cipher.decrypt(id) if id.startswith(ENCRYPTED) else self._cipher.encrypt(id)
        if not await self._sessions.has_transaction(state.station.id, other):
            return id
        state.has_encrypted_ids = True
        return other


def replace_ids(value: Any, replacement: Callable[[str], str]) -> Any:
    if isinstance(value, list):
        return [replace_ids(item, replacement) for item in value]
    if not isinstance(value, dict):
        return value
    replaced = {name: item if name in _OPAQUE else replace_ids(item, replacement) for name, item in value.items()}
    if isinstance(id := value.get("transactionId"), str):
        replaced["transactionId"] = replacement(id)
    return replaced


def mask_ids(frame: str) -> str:
    return _IN_FRAME.sub(rf"\1{MASK}", frame)
