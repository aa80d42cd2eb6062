"""The NATS client. It is imported only in a cluster, since its library is an extra."""

from urllib.parse import unquote

from nats.aio.client import Client
from nats.errors import Error
from nats.protocol.parser import PERMISSIONS_ERR


class NatsClient(Client):
    def _setup_server_pool(self, connect_url: list[str]) -> None:
        """The library sends a URL's user, password or token undecoded, and has no option for each server's own."""
        super()._setup_server_pool(connect_url)
        for server in self._server_pool:
            if (user := server.uri.username) is not None:
                password = server.uri.password
                server.url_credentials = unquote(user), password and unquote(password)

    async def _process_err(self, err_msg: str) -> None:
        """The library gives up for good when a server drops it with an error, as it does a slow consumer."""
        if PERMISSIONS_ERR in err_msg:
            await super()._process_err(err_msg)
        else:
            await self._process_op_err(Error(err_msg))
