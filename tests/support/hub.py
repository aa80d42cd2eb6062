"""A real hub inside the test's process, a member made of raw frames, and Central Systems that are members."""

import asyncio
import contextlib
import json
import secrets
from datetime import UTC, datetime, timedelta
from ipaddress import ip_address

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from sqlalchemy import select

from chassis.database import Database
from csms.store.tables import outbox
from roaming.hub.directory import Directory
from roaming.hub.messages import token_digest
from roaming.hub.server import running
from roaming.hub.settings import Settings
from roaming.hub.tables import MIGRATIONS
from tests.support.charger import Charger
from tests.support.csms import Csms
from tests.support.servers import free_port, until

PARTIES = ("NL-ONE", "NL-TWO", "NL-TRE", "NL-FOR", "NL-VIS", "DSICPO")
MODES = ("whitelist", "hub", "direct", "forward")


def password_of(party):
    return f"the-password-of-{party}"


def entry(token, kind="card", **fields):
    return {"kind": kind, "digest": token_digest(kind, token)} | fields


def paper_cdr(operator, tag, **fields):
    """A CDR with only the fields that the paper has."""
    meter = {"meterStart": 500, "meterStop": 7500, "transactionId": secrets.randbelow(10**9)}
    return {"sessionStart": "2031-05-04T10:20:30.456Z", "idTag": tag, "operatorId": operator} | meter | fields


def self_signed(folder):
    """Write a certificate for 127.0.0.1 and its key, and return them as the hub's settings."""
    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string("CN=hub")
    now, day = datetime.now(UTC), timedelta(days=1)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    builder = builder.add_extension(x509.SubjectAlternativeName([x509.IPAddress(ip_address("127.0.0.1"))]), False)
    pem = serialization.Encoding.PEM
    (folder / "hub.crt").write_bytes(builder.sign(key, hashes.SHA256()).public_bytes(pem))
    (folder / "hub.key").write_bytes(
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    )
    return {"tls_cert": str(folder / "hub.crt"), "tls_key": str(folder / "hub.key")}


class Refused(Exception):  # noqa: N818
    """A DataTransfer whose status is not Accepted: that status, and the reason."""


class Member(Charger):
    """`replies` has, by message id, the data to answer with, or an async function of the request's data."""

    def __init__(self, url, id):
        super().__init__(f"{url}/{id}", id)
        self.replies, self.answers = {}, {"DataTransfer": self._reply}

    async def say(self, message_id, data):
        answer = await self.call("DataTransfer", {"vendorId": "ev_roaming", "messageId": message_id, "data": data})
        if answer["status"] != "Accepted":
            raise Refused(answer["status"], answer.get("data"))
        return json.loads(answer["data"])

    async def publish(self, *entries, **fields):
        return await self.say("publish", {"entries": entries} | fields)

    async def listed(self):
        """The whole list, by digest."""
        found, page = {}, {"more": True, "epoch": None, "cursor": 0}
        while page["more"]:
            page = await self.say("getChanges", {"epoch": page["epoch"], "cursor": page["cursor"]})
            found |= {each["digest"]: each for each in page["listings"]}
        return {digest: each for digest, each in found.items() if not each.get("withdrawn")}

    def heard(self, message_id):
        return [json.loads(each["data"]) for each in self.got("DataTransfer") if each["messageId"] == message_id]

    async def _reply(self, payload):
        reply = self.replies.get(payload["messageId"], {})
        try:
            data = await reply(json.loads(payload["data"])) if callable(reply) else reply
        except Refused as refusal:
            return {"status": "Rejected", "data": str(refusal)}
        return {"status": "Accepted", "data": json.dumps(data)}


async def never(_):
    await asyncio.Future()


class Hub:
    """It keeps its port and data over `stop` and `start`. What it hands out ends with its `async with`."""

    def __init__(self, folder, database_url=None, ocpp=None, **sections):
        address = f"127.0.0.1:{free_port()}"
        self.folder, self.url = folder, f"{'wss' if 'tls_cert' in (ocpp or {}) else 'ws'}://{address}"
        self.sections = sections | {
            "storage": {"data_dir": str(folder / "hub"), "url": database_url},
            "ocpp": {"listen": address} | (ocpp or {}),
            "member": [{"id": party, "password": password_of(party)} for party in PARTIES],
        }
        self._running, self._others = contextlib.AsyncExitStack(), contextlib.AsyncExitStack()

    async def __aenter__(self):
        await self.start()
        return self

    async def __aexit__(self, *_):
        await self._others.aclose()
        await self.stop()

    async def start(self):
        await self._running.enter_async_context(running(Settings.model_validate(self.sections)))

    async def stop(self):
        await self._running.aclose()

    async def remove(self, member):
        """As `csms-hub remove` does."""
        db = await Database.open(Settings.model_validate(self.sections).storage.database_url("hub"), MIGRATIONS)
        await Directory(db, max_tokens=0, on_change=lambda: None).remove(member)
        await db.close()

    async def member(self, id, mode=None, **hello):
        """With no mode it is a plain OCPP client, which says no hello."""
        member = await Member(self.url, id).connect(password_of(id))
        self._others.push_async_callback(member.close)
        if mode:
            member.secret = (await member.say("hello", {"mode": mode} | hello))["secret"]
        return member

    async def operator(self, party, mode="forward", *, name=None, database_url=None, wait=True, hub=None, **sections):
        link = {"url": self.url, "password": password_of(party), "mode": mode} | (hub or {})
        csms = Csms(self.folder / (name or party), database_url, party, hub=link, **sections)
        await self._others.enter_async_context(csms)
        if wait:
            await settled(csms)
        return csms


async def shows(csms, **wanted):
    """Wait until GET /hub has these values."""

    async def check():
        return wanted.items() <= (await csms.api("GET", "/hub")).items()

    await until(check, f"the link of {csms.party} to show {wanted}")


async def settled(csms):
    """Wait until it is connected and the hub has all its tokens."""

    async def published():
        return not await csms.app.db.one(select(outbox).where(outbox.c.destination == "hub-list"))

    await shows(csms, connected=True)
    await until(published, "the tokens to be published")


async def comes_to(charger, token, status):
    async def check():
        return await charger.authorize(token) == status

    await until(check, f"the answer {status}")
