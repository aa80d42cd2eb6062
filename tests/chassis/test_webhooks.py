import base64
import hmac
import json
from datetime import timedelta
from decimal import Decimal

import pytest
import time_machine
from fastapi import Request, Response
from pydantic import ValidationError

from chassis.clock import now
from chassis.errors import UserError
from chassis.outbox import Outbox
from chassis.service import listen
from chassis.settings import Address
from chassis.web import create_app, serve
from chassis.webhooks import Webhooks, WebhookSettings, check_events
from tests.support.queues import OUTBOX, REMEMBERED, open_database, running
from tests.support.servers import until

KEY = b"0123456789abcdef01234567"
SECRET = "whsec_" + base64.b64encode(KEY).decode()


async def test_events_arrive_signed_and_a_retry_keeps_its_id(database_url, tmp_path):
    app, listener, posts, statuses = create_app("receiver"), listen(Address("127.0.0.1", 0)), [], [503, 204, 422]

    @app.post("/secret-path")
    async def receive(request: Request):
        posts.append((request.headers, await request.body()))
        return Response(status_code=statuses.pop(0))

    url = f"http://127.0.0.1:{listener.getsockname()[1]}/secret-path"
    async with open_database(database_url, tmp_path) as db, serve(app, listener):
        outbox = Outbox(db, OUTBOX)
        webhooks = Webhooks(db, None, outbox, [WebhookSettings(url=url, secret=SECRET, events=["session.*"])])

        async def emit(tx):
            for event in ("station.online", "session.ended", "session.priced"):
                await webhooks.emit(tx, event, "s1", {"cost": Decimal("1.10")})

        async with running(outbox):
            await db.write(emit)
            [refused] = await until(lambda: outbox.messages(refused=True))
        await webhooks.close()

    assert [json.loads(body)["type"] for _, body in posts] == ["session.ended", "session.ended", "session.priced"]
    assert posts[0][0]["webhook-id"] == posts[1][0]["webhook-id"] != posts[2][0]["webhook-id"]
    headers, body = posts[1]
    signed = f"{headers['webhook-id']}.{headers['webhook-timestamp']}.".encode() + body
    assert headers["webhook-signature"] == "v1," + base64.b64encode(hmac.digest(KEY, signed, "sha256")).decode()
    assert json.loads(body)["data"] == {"cost": "1.10"}
    assert refused.error == "HTTP 422" and "secret-path" not in refused.destination


def test_a_short_secret_and_an_unknown_event_are_errors():
    with pytest.raises(ValidationError, match="at least 16 bytes"):
        WebhookSettings(url="http://127.0.0.1/", secret="short")
    hook = WebhookSettings(url="http://127.0.0.1/", secret=SECRET, events=["sesion.*"])
    with pytest.raises(UserError, match=r'"sesion.\*" is no event; there are session.ended'):
        check_events([hook], ["session.ended"])


async def test_events_with_one_key_have_one_id(database_url, tmp_path):
    async with open_database(database_url, tmp_path) as db:
        outbox = Outbox(db, OUTBOX)
        webhooks = Webhooks(db, None, outbox, [WebhookSettings(url="http://127.0.0.1/unused", secret=SECRET)])
        for key in ("a", "a", "b", None, None):
            await db.write(lambda tx, key=key: webhooks.emit(tx, "cdr.received", "topic", {}, key))
        ids = [message.body["id"] for message in await outbox.messages()]
    assert ids[0] == ids[1] and len(set(ids)) == 4


async def test_events_are_queued_for_a_missing_webhook_for_a_week_or_until_it_is_discarded(database_url, tmp_path):
    async with open_database(database_url, tmp_path) as db:
        outbox, hook = Outbox(db, OUTBOX), WebhookSettings(url="http://127.0.0.1/unused", secret=SECRET)
        await Webhooks(db, REMEMBERED, outbox, [hook]).load()
        await (webhooks := Webhooks(db, REMEMBERED, outbox, [])).load()

        async def waiting_after_an_event():
            await db.write(lambda tx: webhooks.emit(tx, "session.ended", "topic", {}))
            return [each.waiting for each in (await webhooks.backlogs()).values()]

        assert await waiting_after_an_event() == [1]
        with time_machine.travel(now() + timedelta(days=8)):
            assert await waiting_after_an_event() == [1]
        assert await webhooks.discard(hook.destination) == 1
        assert await waiting_after_an_event() == []
