"""The NATS client. This is imported only in a cluster, since its driver is an extra."""

from urllib.parse import unquote

from nats.aio.client import Client


class DecodingClient(Client):
    """The library sends a URL's user, password or token without decoding it, and has no option for each server's."""

    def _setup_server_pool(self, connect_url: list[str]) -> None:
        super()._setup_server_pool(connect_url)
        for server in self._server_pool:
            if (user := server.uri.username) is not None:
                password = server.uri.password
                server.url_credentials = unquote(user), password and unquote(password)
