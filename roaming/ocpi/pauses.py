"""The waits that a partner has asked for with Retry-After."""

import asyncio
from collections.abc import Callable, Mapping
from datetime import datetime, timedelta

from pydantic import BaseModel, Field

from chassis import clock
from roaming.ocpi.client import UnavailableError

# The answers to requests that were under way together each ask for a moment more.
_WORTH_STORING = timedelta(seconds=1)


class Pause(BaseModel):
    requests: str = Field(description="A module, a module's list, `authorize` or `versions`.")
    until: datetime

    def __str__(self) -> str:
        return f"it asked for no {self.requests} requests until {clock.timestamp(self.until)} (Retry-After)"


class PausedError(UnavailableError):
    """The partner has asked us to wait with requests of this kind."""

    def __init__(self, pause: Pause, cause: UnavailableError | None = None) -> None:
        super().__init__(f"{cause}; {pause}" if cause else str(pause), http=cause.http if cause else None)
        self.retry_after = max(0, (pause.until - clock.now()).total_seconds())
        self._until = pause.until

    async def wait(self) -> None:
        """Return when the pause is over. The event loop's timers may fire a moment early."""
        while (now := clock.now()) < self._until:  # noqa: ASYNC110
            await asyncio.sleep((self._until - now).total_seconds())


class Pauses:
    """Each holds up one kind of request, since partners limit signing, say, far more tightly than they do CDRs.

    A pause holds on this node at once. `store` makes it known to the others, and to our next start.
    """

    def __init__(self, store: Callable[[Pause], object]) -> None:
        self._store = store
        self._stored: dict[str, Pause] = {}
        self._unstored: dict[str, Pause] = {}

    def follow(self, stored: Mapping[str, str]) -> None:
        self._stored = {kind: Pause.model_validate({"requests": kind, "until": at}) for kind, at in stored.items()}
        for kind, pause in self._stored.items():
            if kind in self._unstored and self._unstored[kind].until <= pause.until:
                del self._unstored[kind]

    def get(self, kind: str) -> Pause | None:
        pause = self._unstored.get(kind) or self._stored.get(kind)
        return pause if pause and pause.until > clock.now() else None

    def all(self) -> list[Pause]:
        return [pause for kind in sorted(self._stored | self._unstored) if (pause := self.get(kind))]

    def check(self, kind: str) -> None:
        if pause := self.get(kind):
            raise PausedError(pause)

    def note(self, kind: str, error: UnavailableError) -> None:
        """Raise `PausedError` if the answer asks for a pause."""
        if error.http not in (429, 503) or not error.retry_after:
            return
        pause, known = Pause(requests=kind, until=clock.now() + timedelta(seconds=error.retry_after)), self.get(kind)
        if known is None or pause.until > known.until + _WORTH_STORING:
            self._unstored[kind] = pause
            self._store(pause)
        raise PausedError(pause, error) from None

    def lift(self) -> None:
        self._stored, self._unstored = {}, {}
