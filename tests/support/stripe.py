"""A stand-in for the part of Stripe's API that we use: Checkout, PaymentIntents, refunds and idempotency keys."""

import contextlib
import hmac
import json
import secrets
import time

from aiohttp import web

from tests.support.servers import until

SECRET_KEY = "sk_test_standin"
WEBHOOK_SECRET = "whsec_standin"
KEY_SECONDS = 86400

_ENDED = ("failed", "canceled")


class RefusalError(Exception):
    def __init__(self, message, code=None, status=400, type="invalid_request_error"):
        self.status, self.body = status, {"error": {"type": type, "code": code, "message": message}}


def signed(event, secret=WEBHOOK_SECRET, age=0):
    """The body and the headers of a webhook."""
    body, at = json.dumps(event).encode(), int(time.time()) - age
    signature = hmac.digest(secret.encode(), b"%d.%s" % (at, body), "sha256").hex()
    return body, {"stripe-signature": f"t={at},v1={signature}", "content-type": "application/json"}


def event(type, about):
    return {"id": "evt_" + secrets.token_hex(8), "object": "event", "type": type, "data": {"object": about}}


def _metadata(form, prefix="metadata["):
    return {key[len(prefix) : -1]: value for key, value in form.items() if key.startswith(prefix)}


def _page(oldest_first):
    return {"object": "list", "url": "/v1/list", "has_more": False, "data": oldest_first[::-1]}


class Stripe:
    def __init__(self):
        self.objects, self.orders, self.keys = {}, {}, {}
        self.changes = []  # (name, the object's id) of each call that took effect
        self.down = set()  # calls, by name, that are answered 503 before they take effect
        self.mute = set()  # calls that take effect, but whose answer is lost
        self.stalled = set()  # calls that take effect, but are not answered while they are listed here
        self.broken = set()  # calls whose next try is answered 500, and has no effect
        self.half_done = set()  # calls whose next try is answered 500, although it takes effect
        self.refund_status = "succeeded"  # that of new refunds
        self.failures = []
        self.replays = 0

    @property
    def settings(self):
        return {"secret_key": SECRET_KEY, "webhook_secret": WEBHOOK_SECRET, "api_url": self.url}

    def session(self, payment):
        [found] = [each for each in self.objects.values() if each.get("client_reference_id") == payment]
        return found

    def intent(self, payment):
        return self.objects[self.session(payment)["payment_intent"]]

    def refunds(self, intent):
        return [
            each for each in self.objects.values() if each["object"] == "refund" and each["payment_intent"] == intent
        ]

    def count(self, name, id):
        return self.changes.count((name, id))

    def pay(self, payment):
        """What the visitor does on Stripe's page."""
        session = self.session(payment)
        assert session["status"] == "open"
        order = self.orders[session["id"]]
        manual = order.get("payment_intent_data[capture_method]") == "manual"
        amount = session["amount_total"]
        intent = self._new(
            "pi",
            "payment_intent",
            amount=amount,
            amount_capturable=amount if manual else 0,
            amount_received=0 if manual else amount,
            currency=session["currency"],
            status="requires_capture" if manual else "succeeded",
            metadata=_metadata(order, "payment_intent_data[metadata]["),
        )
        session.update(status="complete", payment_intent=intent["id"], url=None)
        return session

    def _new(self, prefix, kind, **fields):
        id = f"{prefix}_test{secrets.token_urlsafe(12).replace('-', 'x')}"
        self.objects[id] = {"id": id, "object": kind, "created": int(time.time())} | fields
        return self.objects[id]

    def _find(self, id):
        if id not in self.objects:
            raise RefusalError(f"No such object: '{id}'", "resource_missing", 404)
        return self.objects[id]

    def checkout(self, _, form):
        if form["mode"] != "payment" or not 1800 <= int(form["expires_at"]) - time.time() <= 86400:
            raise RefusalError("expires_at must be 30 minutes to 24 hours away")
        amount = int(form["line_items[0][price_data][unit_amount]"]) * int(form["line_items[0][quantity]"])
        if amount < 50:
            raise RefusalError("The total amount must add up to at least 0.50", "amount_too_small")
        session = self._new(
            "cs",
            "checkout.session",
            status="open",
            amount_total=amount,
            currency=form["line_items[0][price_data][currency]"],
            payment_intent=None,
            metadata=_metadata(form),
            **{name: form[name] for name in ("client_reference_id", "success_url", "cancel_url")},
        )
        session["url"] = f"{self.url}/hosted/{session['id']}"
        self.orders[session["id"]] = form
        return session

    def read(self, id, _):
        return self._find(id)

    def expire(self, id, _):
        if (session := self._find(id))["status"] != "open":
            raise RefusalError("Only an open Checkout Session can be expired.")
        session.update(status="expired", url=None)
        return session

    def capture(self, id, form):
        intent = self._capturable(id)
        amount = int(form.get("amount_to_capture", intent["amount"]))
        if not 50 <= amount <= intent["amount_capturable"]:
            raise RefusalError("Invalid amount", "amount_too_small" if amount < 50 else "amount_too_large")
        intent.update(status="succeeded", amount_received=amount, amount_capturable=0)
        return intent

    def cancel(self, id, _):
        self._capturable(id).update(status="canceled", amount_capturable=0)
        return self.objects[id]

    def _capturable(self, id):
        if (intent := self._find(id))["status"] != "requires_capture":
            raise RefusalError(f"The PaymentIntent is {intent['status']}", "payment_intent_unexpected_state")
        return intent

    def refund(self, _, form):
        intent, amount = self._find(form["payment_intent"]), int(form["amount"])
        given = sum(each["amount"] for each in self.refunds(intent["id"]) if each["status"] not in _ENDED)
        if not 0 < amount <= intent["amount_received"] - given:
            raise RefusalError("The refund is greater than the unrefunded amount")
        fields = {"payment_intent": intent["id"], "amount": amount, "status": self.refund_status}
        return self._new("re", "refund", metadata=_metadata(form), **fields)

    def list_refunds(self, _, query):
        return _page(self.refunds(query["payment_intent"]))

    def list_checkouts(self, _, query):
        return _page([each for each in map(self.objects.get, self.orders) if each["status"] == query["status"]])

    def _run(self, act, request, form):
        name = act.__name__
        try:
            if name not in self.broken:
                result = act(request.match_info.get("id"), form)
                if request.method == "POST":
                    self.changes.append((name, result["id"]))
            if name in self.broken | self.half_done:
                self.broken, self.half_done = self.broken - {name}, self.half_done - {name}
                self.failures.append(name)
                raise RefusalError("An unknown error occurred", status=500, type="api_error")
        except RefusalError as refusal:
            return {"status": refusal.status, "text": json.dumps(refusal.body)}
        return {"text": json.dumps(result)}

    def _once(self, act, request, form):
        """For a day, a key gets its first answer again, whatever that was."""
        key = request.headers.get("Idempotency-Key") if request.method == "POST" else None
        asked, answer, at = self.keys.get(key, (None, None, 0))
        if key and time.time() < at + KEY_SECONDS:
            if asked != (request.path, form):
                raise RefusalError("The key was used with other parameters", type="idempotency_error")
            self.replays += 1
            return answer | {"headers": {"Idempotent-Replayed": "true"}}
        answer = self._run(act, request, form)
        self.keys[key] = ((request.path, form), answer, time.time())
        return answer

    def _endpoint(self, act):
        async def handle(request):
            name, form = act.__name__, dict(await request.post() or request.query)
            try:
                if request.headers.get("Authorization") != f"Bearer {SECRET_KEY}":
                    raise RefusalError("Invalid API Key provided", status=401)
                if name in self.down:
                    self.failures.append(name)
                    raise RefusalError("Down for now", status=503, type="api_error")
                answer = self._once(act, request, form)
            except RefusalError as refusal:
                return web.json_response(refusal.body, status=refusal.status)
            await until(lambda: name not in self.stalled, seconds=100)
            if name in self.mute:
                self.failures.append(name)
                request.transport.abort()
            return web.json_response(**answer)

        return handle

    async def _hosted(self, request):
        session = self._find(request.match_info["id"])
        if request.method == "POST":
            raise web.HTTPSeeOther(self.pay(session["client_reference_id"])["success_url"])
        return web.Response(text='<form method="post"><button>Pay by card</button></form>', content_type="text/html")

    def app(self):
        app = web.Application()
        for method, path, act in (
            ("POST", "checkout/sessions", self.checkout),
            ("GET", "checkout/sessions", self.list_checkouts),
            ("GET", "checkout/sessions/{id}", self.read),
            ("POST", "checkout/sessions/{id}/expire", self.expire),
            ("GET", "payment_intents/{id}", self.read),
            ("POST", "payment_intents/{id}/capture", self.capture),
            ("POST", "payment_intents/{id}/cancel", self.cancel),
            ("POST", "refunds", self.refund),
            ("GET", "refunds", self.list_refunds),
        ):
            app.router.add_route(method, f"/v1/{path}", self._endpoint(act))
        app.router.add_route("*", "/hosted/{id}", self._hosted)
        return app


@contextlib.asynccontextmanager
async def on_loopback(app):
    """Serve an aiohttp application, and give its URL."""
    runner = web.AppRunner(app, shutdown_timeout=0.1)
    await runner.setup()
    try:
        await web.TCPSite(runner, "127.0.0.1", 0).start()
        yield f"http://127.0.0.1:{runner.addresses[0][1]}"
    finally:
        await runner.cleanup()


@contextlib.asynccontextmanager
async def running_stripe():
    stripe = Stripe()
    async with on_loopback(stripe.app()) as stripe.url:
        yield stripe
