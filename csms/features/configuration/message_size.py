"""How large a request a station takes: what it states, what it has shown, and the splitting of requests to fit."""

import uuid
from bisect import bisect_right
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Generic, TypeVar

from chassis.ocppj import Fault, Payload, Version, frames
from csms.commands.context import CommandContext
from csms.commands.models import MAX_SETTINGS, GetSettings
from csms.commands.outcome import InvalidCommandError, NoAnswerError, StationError
from csms.commands.request_forms import Aspect, StationForms
from csms.commands.translate import Request
from csms.commands.values import MAX_NUMBER
from csms.features.configuration import checks, inventory
from csms.features.configuration.values import number

T = TypeVar("T")

# Every station takes one item in a frame of this many bytes, whatever it states, so none is asked first.
_SMALL_FRAME = 300
# Connections also drop for other reasons, so that alone never makes requests smaller than this.
_FEW_ITEMS = 10
# Too small a size costs only more requests, and too large a one may cost a timeout or the connection.
SIZE_LASTS = timedelta(days=30)

MESSAGE_BYTES = Aspect(
    "message_bytes", "The most bytes in a request for settings or of a local list", range(_SMALL_FRAME, 2**20 + 1)
)


@dataclass(frozen=True, slots=True)
class Splittable:
    """An action whose items can go in several requests. `usual` many go in one if the station states no limit.

    `stated` names the settings that may state a limit, with {} for Items or Bytes. Only the first is asked for.
    """

    action: str
    items: Aspect
    stated: tuple[str, ...]
    usual: int


GET_SETTINGS = Splittable(
    "GetVariables",
    Aspect("get_settings_items", "The most settings that one request reads", range(1, MAX_SETTINGS + 1), SIZE_LASTS),
    ("DeviceDataCtrlr.{}PerMessage(GetVariables)", "DeviceDataCtrlr.{}PerMessage"),
    MAX_SETTINGS,
)
SET_SETTINGS = Splittable(
    "SetVariables",
    Aspect(
        "set_settings_items", "The most settings that one request changes (2.x)", range(1, MAX_SETTINGS + 1), SIZE_LASTS
    ),
    ("DeviceDataCtrlr.{}PerMessage(SetVariables)", "DeviceDataCtrlr.{}PerMessage"),
    MAX_SETTINGS,
)


def limit(value: object) -> int | None:
    """Read a stated limit. Stations say 0 or -1 for none."""
    stated = number(str(value))
    return min(int(stated), MAX_NUMBER) if stated and stated >= 1 else None


async def ask_limits(context: CommandContext, subject: str, ask: Callable[[], Awaitable[object]]) -> bool:
    """Run `ask`, whose answers land in the inventory, once after each boot. Return False if it met silence."""
    station = context.station
    last = await checks.last(context.db, station.id, subject)
    if last and not (station.booted_at and last.at < station.booted_at):
        return True
    answered = True
    try:
        await ask()
    except StationError:
        pass
    except NoAnswerError as error:
        if error.interrupted:
            raise
        answered = False
    await context.db.write(lambda tx: checks.record(tx, station, subject, succeeded=answered))
    return answered


class Splitter(Generic[T]):
    """Sends items in as few requests as the station takes. Sending an item twice must do no harm.

    `request` makes the next request, for some items. `taken` is told each answer, and says whether it was a yes.
    """

    def __init__(
        self,
        context: CommandContext,
        kind: Splittable,
        request: Callable[[Sequence[T]], Request],
        taken: Callable[[Sequence[T], Payload | None], bool],
    ) -> None:
        self._context, self._kind, self._request, self._taken = context, kind, request, taken
        self._forms: StationForms | None = None
        self._most_items, self._most_bytes = kind.usual, MAX_NUMBER
        self._silent = False
        """The last request met silence. The next has one item, to tell whether the station answers at all."""

    async def send(self, items: Sequence[T], *, shrink: bool = True) -> int:
        """Return how many items were taken: all, or those before one that was refused on its own.

        A request that fails is tried again smaller, and a size that then takes all the items is remembered. Without
        `shrink`, the first failure ends it. A CALLERROR or silence that ends it is raised.
        """
        if not self._forms and (len(items) > 1 or self._frame_bytes(items) > _SMALL_FRAME):
            await self._read_limits()
        self._check_each_fits(items)
        size, done = self._most_items, 0
        while True:
            part = self._fitting(items[done : done + (1 if self._silent else size)])
            last_try, self._silent = len(part) <= 1 or not shrink, False
            try:
                answer = await self._context.call(*self._request(part))
            except StationError as error:
                self._taken(part, None)
                if last_try or error.unsupported or error.code == Fault.SECURITY.value:
                    raise
                size = (len(part) + 1) // 2
                continue
            except NoAnswerError as error:
                self._taken(part, None)
                if error.interrupted and len(part) > _FEW_ITEMS:
                    # Some stations crash on a large frame, and would again at each retry.
                    await self._remember(max(len(part) // 2, _FEW_ITEMS))
                self._silent = True
                if last_try or error.interrupted:
                    raise
                # Each silence costs a whole timeout, so the steps are larger.
                size = (len(part) + 3) // 4
                continue
            if not self._taken(part, answer):
                if last_try:
                    return done
                size = (len(part) + 1) // 2
            elif (done := done + len(part)) == len(items):
                await self._remember(size)
                return done

    async def _read_limits(self) -> None:
        context, kind = self._context, self._kind
        items, sizes = ([name.format(unit) for name in kind.stated] for unit in ("Items", "Bytes"))

        async def ask() -> None:
            # One at a time, since we do not know yet that it takes more. 1.6 states no limit in bytes.
            for name in (items[0],) if context.version is Version.V16 else (items[0], sizes[0]):
                if not await inventory.heard_since_boot(context.db, context.station, name):
                    await context.ask(GetSettings(keys=(name,)))

        self._silent = not await ask_limits(context, kind.action, ask)
        known = await inventory.known(context.db, context.station.id, [*items, *sizes])

        def stated(names: list[str]) -> int | None:
            return next(filter(None, (limit(known[name].value) for name in names if name in known)), None)

        self._forms = forms = await context.forms()
        found = min(stated(items) or kind.usual, forms.learnt(kind.items) or MAX_NUMBER, int(kind.items.values[-1]))
        self._most_items = forms.setting(kind.items) or found
        self._most_bytes = forms.setting(MESSAGE_BYTES) or stated(sizes) or MAX_NUMBER

    async def _remember(self, size: int) -> None:
        if self._forms and size < self._most_items:
            self._most_items = size
            await self._forms.remember({self._kind.items: size})

    def _check_each_fits(self, items: Sequence[T]) -> None:
        """A local list's entries are small, and too many to measure one by one."""
        for item in items[:MAX_SETTINGS] if self._most_bytes < MAX_NUMBER else ():
            if (needed := self._frame_bytes([item])) > max(self._most_bytes, _SMALL_FRAME):
                raise InvalidCommandError(
                    f"One item alone needs a request of {needed} bytes, and the station takes {self._most_bytes}. "
                    f"If it takes more, set its request form {MESSAGE_BYTES.name}."
                )

    def _fitting(self, items: Sequence[T]) -> Sequence[T]:
        if self._most_bytes == MAX_NUMBER:
            return items
        counts = range(1, len(items) + 1)
        return items[: max(1, bisect_right(counts, self._most_bytes, key=lambda n: self._frame_bytes(items[:n])))]

    def _frame_bytes(self, items: Sequence[T]) -> int:
        return len(frames.call(str(uuid.UUID(int=0)), *self._request(items)))
