"""The members' open connections. A member that runs on several nodes has one from each."""

import asyncio
import contextlib
from collections import defaultdict
from collections.abc import Iterator

from chassis.ocppj import Peer
from chassis.service import Tasks
from roaming.hub.messages import Changed, Reply, Request
from roaming.hub.transfer import RejectedError, UnavailableError, ask

# A node that has frozen looks connected until a ping fails, so after this long the next one is asked too.
PATIENCE_SECONDS = 0.5


class Links:
    def __init__(self) -> None:
        self._peers: dict[str, list[Peer]] = defaultdict(list)
        self._news: dict[Peer, asyncio.Event] = {}

    @contextlib.contextmanager
    def serving(self, member: str, peer: Peer) -> Iterator[None]:
        """Within the block, the member's calls may go to this connection."""
        self._peers[member].append(peer)
        self._news[peer] = asyncio.Event()
        try:
            yield
        finally:
            self._peers[member].remove(peer)
            del self._news[peer]

    async def ask(self, member: str, request: Request[Reply], *, timeout: float | None = None) -> Reply:
        """Return the first answer of any of the member's nodes. Every request may safely arrive twice."""
        peers = self._peers.get(member)
        if not peers:
            raise UnavailableError(f"{member} is not connected to the hub")
        if len(peers) == 1:
            return await ask(peers[0], request, timeout=timeout)

        async def attempt(peer: Peer) -> Reply | RejectedError | UnavailableError:
            try:
                reply = await ask(peer, request, timeout=timeout)
            except (RejectedError, UnavailableError) as error:
                return error
            peers.sort(key=lambda other: other is peer)
            return reply

        untried, failure = list(peers), UnavailableError()
        waiting: set[asyncio.Task[Reply | RejectedError | UnavailableError]] = set()
        async with Tasks() as tasks:
            while untried or waiting:
                if untried:
                    waiting.add(tasks.spawn(attempt(untried.pop())))
                patience = PATIENCE_SECONDS if untried else None
                done, waiting = await asyncio.wait(waiting, timeout=patience, return_when=asyncio.FIRST_COMPLETED)
                for outcome in (task.result() for task in done):
                    if isinstance(outcome, RejectedError):
                        raise outcome
                    if not isinstance(outcome, UnavailableError):
                        return outcome
                    failure = outcome
        raise failure

    def announce_change(self) -> None:
        for news in self._news.values():
            news.set()

    async def pass_on_changes(self, peer: Peer) -> None:
        """Tell one connection of changes to the list, with one call open at most, until cancelled."""
        news = self._news[peer]
        while True:
            news.clear()
            try:
                await ask(peer, Changed())
            except UnavailableError:
                await asyncio.sleep(1)
                continue
            except RejectedError:
                pass
            await news.wait()
