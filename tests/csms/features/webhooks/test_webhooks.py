"""The events that reach a webhook."""

import asyncio
import base64
import contextlib
import hmac
import json

import pytest
from aiohttp import web

from chassis.errors import UserError
from csms.cli.doctor.checks import Result, examine, webhook_event_names
from csms.settings import Settings
from tests.support.console import signed_in
from tests.support.csms import API_KEY, Csms
from tests.support.servers import free_port, until

SECRET = "a secret of sixteen bytes"


@contextlib.asynccontextmanager
async def receiver(answers):
    """Yield its URL and the events whose signatures are right."""
    events, port = [], free_port()

    async def receive(request):
        body, headers = await request.read(), request.headers
        signed = f"{headers['webhook-id']}.{headers['webhook-timestamp']}.".encode() + body
        expected = base64.b64encode(hmac.digest(SECRET.encode(), signed, "sha256")).decode()
        if answers["status"] == 200 and headers["webhook-signature"] == f"v1,{expected}":
            events.append(json.loads(body))
        return web.Response(status=answers["status"])

    app = web.Application()
    app.router.add_post("/hook", receive)
    await (runner := web.AppRunner(app)).setup()
    await web.TCPSite(runner, "127.0.0.1", port).start()
    try:
        yield f"http://127.0.0.1:{port}/hook", events
    finally:
        await runner.cleanup()


async def test_events_arrive_signed_and_in_order_and_a_refused_one_can_be_replayed(tmp_path, database_url):
    answers, wanted = {"status": 200}, ["session.*", "cdr.issued", "connector.faulted", "authorization.refused"]
    async with (
        receiver(answers) as (url, events),
        Csms(tmp_path, database_url, webhook=[{"url": url, "secret": SECRET, "events": wanted}]) as csms,
    ):
        charger = await csms.public_charger()
        await charger.charge(await csms.card(), wh=4000)
        await until(lambda: len(events) == 3)
        assert [event["type"] for event in events] == ["session.started", "session.ended", "cdr.issued"]
        assert (events[1]["data"]["energy_wh"], events[2]["data"]["cost"]["incl_vat"]) == (4000, "2.00")

        async def refused():
            [hook] = await csms.items("/webhooks")
            return hook["backlog"]["refused"] == 2 and hook["id"]

        answers["status"] = 400
        await charger.status(1, "Faulted")
        await charger.authorize("unknown")
        id = await until(refused)
        assert {each["error"] for each in await csms.items(f"/webhooks/{id}/messages")} == {"HTTP 400"}
        for role in ("admin", "support"):
            async with signed_in(csms, role) as user:
                text = (await user.page("/webhooks")).text
                assert "0 waiting, 2 refused" in text and ("HTTP 400" in text) == (role == "admin")
        metrics = await csms.client.get("/metrics", headers={"Authorization": f"Bearer {API_KEY}"})
        assert next(line for line in metrics.text.splitlines() if line.startswith("csms_outbox_refused")).endswith(
            " 2.0"
        )
        async with signed_in(csms) as user:
            assert f"Webhook {id} Refused messages: 2" in (await user.page("/")).text
            answers["status"] = 200
            assert await csms.api("POST", f"/webhooks/{id}/replay") == {"count": 2}
            await until(lambda: len(events) == 5)
            assert "Webhook" not in (await user.page("/")).text
        later = {event["type"]: event["data"] for event in events[3:]}
        assert (
            later["connector.faulted"]["station"] == charger.id and later["authorization.refused"]["token"] == "UNKNOWN"
        )


async def test_a_misspelt_event_stops_the_start_and_fails_the_doctor(tmp_path):
    csms = Csms(tmp_path, webhook=[{"url": "http://127.0.0.1/hook", "secret": SECRET, "events": ["sesion.*"]}])
    with pytest.raises(UserError, match=r'"sesion.\*" is no event; there are .*session.ended'):
        await csms.__aenter__()
    findings = await asyncio.to_thread(list, examine(Settings.model_validate(csms.sections)))
    assert any(each.result is Result.FAILED and '"sesion.*" is no event' in each.detail for each in findings)


async def test_the_doctor_knows_the_events_that_a_server_sends(tmp_path):
    async with receiver({"status": 200}) as (url, _), Csms(tmp_path, webhook=[{"url": url, "secret": SECRET}]) as csms:
        [hook] = await csms.items("/webhooks")
    assert sorted(hook["events"]) == sorted(webhook_event_names())
