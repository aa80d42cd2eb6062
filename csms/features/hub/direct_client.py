"""The client of direct mode: our connections to home operators' own endpoints."""

import asyncio
import contextlib
import ssl
from functools import partial

from chassis.ocppj import Peer, Pipeline
from chassis.service import Tasks
from csms.features.hub.connection import why_not_connected
from csms.settings.hub import HubSettings
from roaming.hub.messages import Referral, Reply, Request
from roaming.hub.referrals import LIFETIME_SECONDS
from roaming.hub.transfer import CALL_TIMEOUT, DIAL_ERRORS, Handlers, UnavailableError, ask, dial
from roaming.ocpi.hosts import check_url

# Well within its credential's life, since the home's clock may differ from the hub's.
REUSE_SECONDS = LIFETIME_SECONDS * 0.6


def check_endpoint(endpoint: str, hub_url: str) -> None:
    """Raise ValueError if a member's endpoint would lead us to somewhere less safe than the hub."""
    check_url("http" + endpoint[2:], named_by="http" + hub_url[2:])


class DirectClient:
    def __init__(self, settings: HubSettings, member: str, tls: ssl.SSLContext, tasks: Tasks) -> None:
        self._settings, self._member, self._tls, self._tasks = settings, member, tls, tasks
        self._peers: dict[tuple[str, str], asyncio.Future[Peer | str]] = {}
        """By home and endpoint: the connection, or why there is none."""

    async def ask(self, home: str, referral: Referral, request: Request[Reply]) -> Reply:
        """Raises RejectedError or UnavailableError."""
        key = home, referral.endpoint
        if key not in self._peers:
            self._peers[key] = asyncio.get_running_loop().create_future()
            self._tasks.spawn(self._keep_connection(home, referral), name=f"link to {home}")
        peer = await asyncio.shield(self._peers[key])
        if isinstance(peer, str):
            raise UnavailableError(f"the endpoint of {home} cannot be used: {peer}")
        return await ask(peer, request)

    async def _keep_connection(self, home: str, referral: Referral) -> None:
        key, timeout = (home, referral.endpoint), self._settings.timeout
        try:
            check_endpoint(referral.endpoint, self._settings.url)
            connection = await dial(referral.endpoint, self._member, referral.credential, self._tls, timeout=timeout)
        except DIAL_ERRORS as error:
            self._peers.pop(key).set_result(why_not_connected(error))
            return
        answer = partial(Handlers().answer, home)
        peer = Pipeline(connection, answer, call_timeout=CALL_TIMEOUT)
        self._peers[key].set_result(peer)
        async with contextlib.AsyncExitStack() as stack:
            reading = (await stack.enter_async_context(Tasks())).spawn(peer.run())
            stack.push_async_callback(peer.close)
            await asyncio.wait([reading], timeout=REUSE_SECONDS)
            del self._peers[key]
            await asyncio.wait([reading], timeout=CALL_TIMEOUT)  # for the calls that are still open
