import base64
import os

import pytest_asyncio
from websockets.asyncio.client import connect
from websockets.exceptions import InvalidStatus

from csms.features.security.authority import pem
from tests.conftest import _database
from tests.support.certificates import Identity, client_context, other_authority
from tests.support.csms import Csms, unique
from tests.support.servers import free_port


class Secured(Csms):
    """Has a TLS port with a certificate from its own CA, and trusts a maker's CA."""

    def __init__(self, folder, database_url):
        self.maker, listen = other_authority(), f"127.0.0.1:{free_port()}"
        (folder / "maker.pem").write_text(pem(*self.maker.chain))
        ocpp = {"tls_listen": listen, "tls_names": ["127.0.0.1"], "client_ca": str(folder / "maker.pem")}
        super().__init__(folder, database_url, ocpp=ocpp)
        self.wss = f"wss://{listen}"

    async def root(self):
        return (await self.api("GET", "/certificate-authority"))["pem"]

    async def new_station(self, **fields):
        id = unique("CP")
        await self.api("PUT", f"/stations/{id}", fields)
        return id

    async def identity(self, id):
        """A certificate from our CA."""
        identity = Identity(id)
        issued = await self.api("POST", f"/stations/{id}/security/certificates", {"csr": identity.csr})
        identity.pem, identity.fingerprint = issued["pem"], issued["fingerprint"]
        return identity

    async def handshake(self, id, password=None, *, tls=False, identity=None, user=None, headers=None):
        """Return the HTTP status of a handshake."""
        headers = dict(headers or {})
        if password is not None:
            login = f"{user or id}:".encode() + (password.encode() if isinstance(password, str) else password)
            headers["Authorization"] = f"Basic {base64.b64encode(login).decode()}"
        secure = tls or identity
        context = client_context(await self.root(), identity and identity.file(self.folder)) if secure else None
        url = f"{self.wss if secure else self.ws}/{id}"
        try:
            async with connect(url, ssl=context, additional_headers=headers, proxy=None):
                return 101
        except InvalidStatus as error:
            return error.response.status_code

    async def refusals(self, id):
        return [each["code"] for each in await self.items(f"/refusals?station={id}")]

    async def security(self, id):
        return await self.api("GET", f"/stations/{id}/security")


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def secured(tmp_path_factory):
    folder = tmp_path_factory.mktemp("secured")
    async with _database(os.environ.get("TEST_DATABASE", "sqlite"), folder) as url, Secured(folder, url) as server:
        yield server


@pytest_asyncio.fixture(loop_scope="module")
async def stopped(tmp_path):
    """One that the test configures and starts."""
    return Secured(tmp_path, None)
