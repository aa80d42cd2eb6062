"""The bus between nodes, on NATS servers that are set up in different ways."""

import asyncio
import contextlib
import json
import secrets
import signal
from urllib.parse import quote

import pytest
from structlog.testing import capture_logs

from chassis.errors import UserError
from chassis.service import Tasks
from csms.cluster.bus import AnswerTooLargeError, Bus, UnreachableError
from csms.cluster.sealing import TooLargeError
from csms.settings.cluster import ClusterSettings
from tests.support.hub import self_signed
from tests.support.private import Nats
from tests.support.servers import until

KEY, LARGEST = secrets.token_bytes(), 1 << 21
SECRET = "s3cret/#?@:,% é"
ENCODED = quote(SECRET, safe="")


@pytest.fixture(autouse=True)
def _quick_retries(monkeypatch):
    monkeypatch.setattr("csms.cluster.nats_connection._RETRY_SECONDS", 0.1)


@contextlib.asynccontextmanager
async def bus(urls, ca=None):
    async with Tasks() as tasks:
        opened = Bus(KEY, tasks, LARGEST)
        async with opened.open(ClusterSettings(nats_url=urls).nats_url.get_secret_value(), lambda: None, ca):
            yield opened


async def twice(text):
    return 2 * text


async def carries(one, two):
    with contextlib.suppress(UnreachableError, TimeoutError):
        return await one.request("twice", "a", 1) == "aa"


def configured(file, **settings):
    file.write_text(json.dumps(settings, ensure_ascii=False))
    return Nats("--config", file)


@pytest.mark.parametrize("max_payload", [1024, 1 << 20])
async def test_long_requests_answers_and_signals_pass_up_to_our_own_limit(tmp_path, max_payload):
    heard, texts = asyncio.Queue(), [secrets.token_hex(300_000) for _ in range(3)]
    async with (
        configured(tmp_path / "conf", max_payload=max_payload) as nats,
        bus(nats.url) as one,
        bus(nats.url) as two,
    ):
        await two.listen("twice", twice)
        await two.listen("news", heard.put)
        answers = await asyncio.gather(*(one.request("twice", text, 60) for text in texts))
        assert answers == [2 * text for text in texts]
        await one.publish("news", answers[0])
        assert await heard.get() == answers[0]
        with pytest.raises(AnswerTooLargeError):
            await one.request("twice", answers[0], 60)
        with pytest.raises(TooLargeError):
            await one.request("twice", 2 * answers[0], 60)
        with pytest.raises(UnreachableError):
            await one.request("nobody", texts[0], 60)


async def test_each_url_of_a_list_has_its_own_encoded_credentials(tmp_path):
    by_password = configured(tmp_path / "a", authorization={"user": "o@ps", "password": SECRET})
    async with by_password, configured(tmp_path / "b", authorization={"token": SECRET}) as by_token:
        urls = f"nats://o%40ps:{ENCODED}@127.0.0.1:{by_password.port}, nats://{ENCODED}@127.0.0.1:{by_token.port}"
        await by_token.stop()
        with capture_logs() as logs:
            async with bus(urls) as one, bus(urls) as two:
                await two.listen("twice", twice)
                assert await carries(one, two)
                await by_token.start()
                await by_password.stop()
                await until(lambda: carries(one, two), "both to move to the other server")
        assert logs and "s3cret" not in repr(logs)


async def test_a_node_that_the_server_drops_with_an_error_comes_back(tmp_path):
    async with (
        configured(tmp_path / "conf", authorization={"token": "first"}) as nats,
        bus(f"nats://first@127.0.0.1:{nats.port}") as one,
    ):
        for token, connected in (("second", False), ("first", True)):
            configured(tmp_path / "conf", authorization={"token": token})
            nats.process.send_signal(signal.SIGHUP)
            await until(lambda wanted=connected: one.connected == wanted)


async def test_tls_is_checked_and_a_refusal_names_its_cause_but_no_secret(tmp_path, monkeypatch):
    ca, key = self_signed(tmp_path).values()
    async with Nats("--tls", "--tlscert", ca, "--tlskey", key, "--auth", SECRET) as nats, Nats() as plain:
        url = f"tls://{ENCODED}@127.0.0.1:{nats.port}"
        async with bus(url, ca) as one, bus(url, ca) as two:
            await two.listen("twice", twice)
            assert await carries(one, two)

        async def refusal(url, ca):
            with pytest.raises(UserError) as error:
                await bus(url, ca).__aenter__()
            return str(error.value)

        monkeypatch.setattr("csms.cluster.nats_connection._CONNECT_SECONDS", 3)
        attempts = {
            "certificate verify failed": (url, None),
            "password or token": (url.replace("@", "x@"), ca),
            "secure connection not available": (plain.url.replace("nats:", "tls:"), None),
            "holds no certificates": (url, key),
            "cannot read": (url, tmp_path / "none"),
        }
        refusals = await asyncio.gather(*(refusal(*each) for each in attempts.values()))
        for cause, message in zip(attempts, refusals, strict=True):
            assert cause in message and "s3cret" not in message
