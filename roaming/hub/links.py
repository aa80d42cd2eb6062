"""The members' open connections. A member that runs on several nodes has one from each."""

import asyncio
import contextlib
from collections import defaultdict
from collections.abc import Iterator

from chassis.ocppj import Peer
from roaming.hub.messages import Changed, Reply, Request
from roaming.hub.transfer import RejectedError, UnavailableError, ask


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
        peers = self._peers.get(member)
        if not peers:
            raise UnavailableError(f"{member} is not connected to the hub")
        peer = peers[-1]
        try:
            return await ask(peer, request, timeout=timeout)
        except UnavailableError:
            # A node that has died looks connected until a ping fails, so the next call goes to another.
            peers.sort(key=lambda other: other is not peer)
            raise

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
