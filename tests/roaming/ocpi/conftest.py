"""The least platform that the shared parts make, on a real socket."""

import contextlib
import itertools
from types import SimpleNamespace

import httpx
import pytest

from chassis.database import Database, new_metadata
from chassis.outbox import Outbox, outbox_table
from chassis.service import listen
from chassis.settings import Address
from chassis.web import create_app, serve
from roaming.ocpi.admin import PartnerAdmin
from roaming.ocpi.api import partner_routes
from roaming.ocpi.models import Role
from roaming.ocpi.owed import Owed
from roaming.ocpi.partner import Identity
from roaming.ocpi.partners import Partners
from roaming.ocpi.pushes import Pushes
from roaming.ocpi.server import OcpiServer
from roaming.ocpi.settings import PartnerSettings
from roaming.ocpi.tables import partner_tables
from tests.support.peer import Peer
from tests.support.queues import running
from tests.support.servers import until

REVISION = """
from alembic import op
from chassis.database import new_metadata
from chassis.outbox import outbox_table
from roaming.ocpi.tables import partner_tables
revision, down_revision = "0001", None
def upgrade():
    partner_tables(metadata := new_metadata()), outbox_table(metadata)
    metadata.create_all(op.get_bind())
"""
TABLES, OUTBOX = partner_tables(metadata := new_metadata()), outbox_table(metadata)


async def owed(partner, messages):
    return Owed(sessions=0, messages=messages)


@contextlib.asynccontextmanager
async def platform(url, migrations, party, configured):
    async with contextlib.AsyncExitStack() as stack:
        listener = stack.enter_context(listen(Address("127.0.0.1", 0)))
        base = f"http://127.0.0.1:{listener.getsockname()[1]}"
        db = await Database.open(url, migrations)
        stack.push_async_callback(db.close)
        role = Role.CPO if party.startswith("NL") else Role.EMSP
        partners, outbox, resynced = (
            Partners(db, TABLES, Identity(role, party[:2], party[3:], party, base)),
            Outbox(db, OUTBOX),
            [],
        )
        pushes, server, app = Pushes(partners, outbox), OcpiServer(partners), create_app("Test")

        async def resync(partner):
            resynced.append(partner.id)

        app.include_router(partner_routes(PartnerAdmin(partners, pushes, resync, owed)), prefix="/api/v1")
        server.mount(app)
        await partners.load([PartnerSettings(**entry) for entry in configured])
        await stack.enter_async_context(running(partners, outbox))
        await stack.enter_async_context(serve(app, listener))
        http = await stack.enter_async_context(
            httpx.AsyncClient(base_url=base, trust_env=False, verify=False, timeout=30)
        )

        async def api(method, path="", body=None, expect=None):
            response = await http.request(method, "/api/v1/partners" + path, json=body)
            assert response.status_code == expect if expect else response.is_success, response.text
            return response.json()

        async def push(*request, **options):
            await db.write(lambda tx: pushes.add(tx, *request, **options))

        yield SimpleNamespace(
            url=base,
            database=url,
            db=db,
            partners=partners,
            server=server,
            http=http,
            api=api,
            push=push,
            resynced=resynced,
        )


@pytest.fixture
async def stack():
    async with contextlib.AsyncExitStack() as stack:
        yield stack


@pytest.fixture
def platform_on(tmp_path):
    """`async with platform_on(url, *settings)`. Parties of NL are CPOs, and the others eMSPs."""
    migrations = tmp_path / "migrations"
    migrations.mkdir()
    (migrations / "0001_tables.py").write_text(REVISION)
    return lambda url, *configured, party="NL-CPO": platform(url, migrations, party, configured)


@pytest.fixture
def start(database_url, platform_on, tmp_path, stack):
    urls = itertools.chain([database_url], (f"sqlite:///{tmp_path}/{n}.db" for n in itertools.count()))
    return lambda *configured, party="NL-CPO": stack.enter_async_context(
        platform_on(next(urls), *configured, party=party)
    )


@pytest.fixture
async def peer():
    async with Peer().serving() as peer:
        yield peer


@pytest.fixture
async def cpo(peer, start):
    """A platform that has discovered `peer`."""
    cpo = await start(peer.settings)
    cpo.partner = cpo.partners.get(peer.party)
    await until(lambda: cpo.partner.discovered_at)
    return cpo
