"""Gets a local list onto a station in parts, and follows what the station holds after each."""

import contextlib
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from chassis.ocppj import Payload
from csms.commands import translate
from csms.commands.context import CommandContext
from csms.commands.id_tokens import card_token
from csms.commands.models import SendLocalList
from csms.commands.outcome import NoAnswerError, Outcome, StationError
from csms.commands.request_forms import Aspect, StationForms
from csms.commands.translate import ListEntry, Request
from csms.features.configuration.message_size import SIZE_LASTS, Splittable, Splitter
from csms.features.local_list.capacity import LIST_LENGTH

SEND_LIST = Splittable(
    "SendLocalList",
    Aspect("local_list_items", "The most cards in one request of a local list", range(1, 1001), SIZE_LASTS),
    ("LocalAuthListCtrlr.{}PerMessage", "DeviceDataCtrlr.{}PerMessage(SendLocalList)"),
    usual=100,
)

Entries = dict[str, list[Any]]
"""Status, expiry and group, by uid."""
_Change = tuple[str, list[Any] | None]


class _RefusedError(Exception):
    """The station refused a request for something other than its size."""


class ListTransfer:
    """`holds` is what the station has under `version`, if that is known. `outcome` is its last answer."""

    def __init__(self, context: CommandContext, forms: StationForms, holds: Entries | None, version: int) -> None:
        self.holds, self.version, self.outcome = holds, version, Outcome(status="Accepted")
        self._context, self._forms, self._sent_version = context, forms, version
        self._replacing = False
        self._splitter = Splitter(context, SEND_LIST, self._request, self._taken)

    async def update(self, entries: Entries) -> bool:
        """Send only the changes, and return whether the station took them all."""
        if (held := self.holds) is None:
            return False
        # Removals come first, to make room.
        changes: list[_Change] = [(uid, None) for uid in held if uid not in entries]
        changes += [(uid, entry) for uid, entry in entries.items() if held.get(uid) != entry]
        try:
            return not changes or await self._splitter.send(changes, shrink=False) == len(changes)
        except (_RefusedError, StationError):
            return False
        except NoAnswerError as error:
            if error.interrupted:
                raise
            return False

    async def replace(self, entries: Entries) -> None:
        """Send the whole list, or as much of it as the station takes."""
        self._replacing = True
        with contextlib.suppress(_RefusedError):
            error = await self._fill(entries)
            if not self._replacing:
                self.outcome = Outcome(status="Accepted")
            elif error:
                raise error

    async def _fill(self, entries: Entries) -> StationError | None:
        """A card that is refused on its own is left out. If the last one is too, the list is taken to be full.

        The last is the least like it, since cards are in the order of their uids.
        """
        left: list[_Change] = list(entries.items())
        probing = False
        while True:
            trying, error = left[-1:] if probing else left, None
            try:
                await self._splitter.send(trying)
            except StationError as refusal:
                if refusal.unsupported or refusal.maybe_obeyed:
                    raise
                error = refusal
            taken = {} if self._replacing else self.holds or {}
            left = [change for change in left if change[0] not in taken]
            if error is None and self.outcome.accepted:
                probing = False
            elif probing:
                if taken:
                    await self._forms.remember({LIST_LENGTH: len(taken)})
                return error
            else:
                left, probing = left[1:], True
            if not left:
                return error

    def _request(self, part: Sequence[_Change]) -> Request:
        command, entries = SendLocalList(merge=not self._replacing), tuple(map(self._list_entry, part))
        return self._context.prepare(command, entries=entries, list_version=self._sent_version + 1)

    def _taken(self, part: Sequence[_Change], answer: Payload | None) -> bool:
        # No number is used twice, since a request that met silence may have been obeyed.
        self._sent_version += 1
        if answer is None:
            return False
        self.outcome = translate.outcome(self._context.version, SEND_LIST.action, answer)
        if self.outcome.accepted:
            merged = {**({} if self._replacing else self.holds or {}), **dict(part)}
            self.holds = {uid: entry for uid, entry in merged.items() if entry}
            self.version, self._replacing = self._sent_version, False
        elif self.outcome.status != "Failed":
            raise _RefusedError
        return self.outcome.accepted

    def _list_entry(self, change: _Change) -> ListEntry:
        status, expiry, group = change[1] or (None, None, None)
        token = card_token(change[0], self._forms, self._context.version)
        return ListEntry(token, status, datetime.fromisoformat(expiry) if expiry else None, group)
