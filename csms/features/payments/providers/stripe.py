"""Stripe: hosted Checkout, with the capture left for later."""

import contextlib
import ssl
from collections.abc import Iterator, Mapping
from datetime import timedelta
from decimal import Decimal

import aiohttp
import orjson
import stripe

from csms.features.payments.money import payable, smallest
from csms.features.payments.providers.provider import (
    Checkout,
    DeclinedError,
    ForgedError,
    Order,
    Preauthorization,
    TooSmallError,
    UnavailableError,
    Unpaid,
)
from csms.settings.payments import StripeSettings

TIMEOUT_SECONDS = 20
WEBHOOK_TOLERANCE_SECONDS = 300
# Stripe wants 30 minutes or more. We close a checkout sooner; this is for when we are down.
CHECKOUT_SLACK = timedelta(minutes=35)

_THOUSANDTHS = frozenset({"BHD", "JOD", "KWD", "OMR", "TND"})
# These have lost their minor unit, but Stripe's API still counts in it.
_STILL_HUNDREDTHS = frozenset({"ISK", "UGX"})
_FAILED = ("failed", "canceled")


class StripeProvider:
    """Stripe forgets an idempotency key after a day, so each change first looks whether it was already made."""

    name = "stripe"

    def __init__(self, settings: StripeSettings) -> None:
        # Telemetry reads and writes a file in the middle of a request.
        stripe.enable_telemetry = False
        self._webhook_secret = settings.webhook_secret.get_secret_value()
        self._http = aiohttp.ClientSession(
            connector=aiohttp.TCPConnector(ssl=ssl.create_default_context(cafile=stripe.ca_bundle_path), limit=32)
        )
        api = stripe.StripeClient(
            settings.secret_key.get_secret_value(),
            base_addresses={"api": settings.api_url.rstrip("/")},
            http_client=stripe.AIOHTTPClient(aiohttp.ClientTimeout(total=TIMEOUT_SECONDS), session=self._http),
            max_network_retries=0,
        ).v1
        # The library imports each service at its first use, which should not be while chargers wait.
        self._checkouts, self._intents, self._refunds = api.checkout.sessions, api.payment_intents, api.refunds

    async def open_checkout(self, order: Order) -> Checkout:
        ours = {"csms_payment": order.payment}
        with _errors():
            session = await self._checkouts.create_async(
                {
                    "mode": "payment",
                    "line_items": [
                        {
                            "quantity": 1,
                            "price_data": {
                                "currency": order.currency.lower(),
                                "unit_amount": _minor(order.amount, order.currency),
                                "product_data": {
                                    "name": order.description,
                                    "description": "This amount is only reserved. You pay for what you charge.",
                                },
                            },
                        }
                    ],
                    "payment_intent_data": {
                        "capture_method": "manual",
                        "description": order.description,
                        "metadata": ours,
                    },
                    "client_reference_id": order.payment,
                    "metadata": ours,
                    "success_url": order.return_url,
                    "cancel_url": order.return_url,
                    "expires_at": int((order.pay_by + CHECKOUT_SLACK).timestamp()),
                },
                {"idempotency_key": f"checkout-{order.payment}"},
            )
        if not session.url:
            raise DeclinedError("Stripe gave the checkout no URL")
        return Checkout(session.id, session.url)

    async def outcome(self, checkout: str) -> Preauthorization | Unpaid:
        with _errors():
            session = await self._checkouts.retrieve_async(checkout)
            if session.status != "complete":
                return Unpaid.WAITING if session.status == "open" else Unpaid.CLOSED
            intent = await self._intents.retrieve_async(str(session.payment_intent))
        if intent.status == "requires_capture":
            currency = intent.currency.upper()
            return Preauthorization(
                intent.id, _major(getattr(intent, "amount_capturable", intent.amount), currency), currency
            )
        return Unpaid.WAITING if intent.status in ("processing", "requires_action") else Unpaid.CLOSED

    async def release(self, checkout: str) -> None:
        with _errors():
            session = await self._checkouts.retrieve_async(checkout)
            if session.status == "open":
                with _overtaken():
                    await self._checkouts.expire_async(checkout, options={"idempotency_key": f"expire-{checkout}"})
            elif session.status == "complete":
                intent = await self._intents.retrieve_async(str(session.payment_intent))
                if intent.status == "succeeded":
                    raise DeclinedError("the reserve was captured outside this system; refund it in Stripe's dashboard")
                if intent.status != "canceled":
                    with _overtaken():
                        await self._intents.cancel_async(intent.id, options={"idempotency_key": f"cancel-{intent.id}"})

    async def capture(self, preauthorization: str, amount: Decimal, currency: str) -> Decimal:
        minor = _minor(amount, currency)
        with _errors():
            intent = await self._intents.retrieve_async(preauthorization)
            if intent.status == "canceled":
                raise DeclinedError("the reservation has lapsed or was cancelled at Stripe")
            if intent.status == "requires_capture":
                with _overtaken():
                    intent = await self._intents.capture_async(
                        preauthorization,
                        {"amount_to_capture": minor},
                        {"idempotency_key": f"capture-{preauthorization}"},
                    )
        if intent.status != "succeeded":
            raise UnavailableError(f"the payment is {intent.status} at Stripe")
        return _major(getattr(intent, "amount_received", minor), currency)

    async def refund(self, payment: str, preauthorization: str, refund: str, amount: Decimal, currency: str) -> None:
        with _errors():
            status = (await self._refund_statuses(preauthorization)).get(refund)
            if status is None:
                made = await self._refunds.create_async(
                    {
                        "payment_intent": preauthorization,
                        "amount": _minor(amount, currency),
                        "metadata": {"csms_payment": payment, "csms_refund": refund},
                    },
                    {"idempotency_key": f"refund-{refund}"},
                )
                status = made.status
        if status in _FAILED:
            raise DeclinedError("the refund failed at Stripe")

    async def failed_refunds(self, preauthorization: str) -> set[str]:
        with _errors():
            return {id for id, status in (await self._refund_statuses(preauthorization)).items() if status in _FAILED}

    def read_callback(self, headers: Mapping[str, str], body: bytes) -> str | None:
        try:
            stripe.WebhookSignature.verify_header(
                body.decode(), headers.get("stripe-signature", ""), self._webhook_secret, WEBHOOK_TOLERANCE_SECONDS
            )
        except (stripe.SignatureVerificationError, ValueError, TypeError):
            raise ForgedError("The signature is missing, wrong or too old.") from None
        try:
            payment = orjson.loads(body)["data"]["object"]["metadata"]["csms_payment"]
        except (ValueError, LookupError, TypeError):
            return None  # the account may sell other things too
        return payment if isinstance(payment, str) else None

    async def close(self) -> None:
        await self._http.close()

    async def _refund_statuses(self, preauthorization: str) -> dict[str, str | None]:
        listed = await self._refunds.list_async({"payment_intent": preauthorization, "limit": 100})
        return {id: each.status for each in listed.data if (id := getattr(each.metadata, "csms_refund", None))}


def _per_unit(currency: str) -> int:
    if currency in _THOUSANDTHS:
        return 1000
    return 100 if currency in _STILL_HUNDREDTHS else int(1 / smallest(currency))


def _minor(amount: Decimal, currency: str) -> int:
    return int(payable(amount, currency) * _per_unit(currency))


def _major(minor: int, currency: str) -> Decimal:
    return payable(Decimal(minor) / _per_unit(currency), currency)


@contextlib.contextmanager
def _errors() -> Iterator[None]:
    try:
        yield
    except (stripe.InvalidRequestError, stripe.CardError) as error:
        if error.code in ("lock_timeout", "idempotency_key_in_use"):
            raise UnavailableError(f"Stripe is busy: {error.user_message}") from error
        kind = TooSmallError if error.code == "amount_too_small" else DeclinedError
        raise kind(f"Stripe refused: {error.user_message}") from error
    except stripe.AuthenticationError:
        raise UnavailableError("Stripe does not accept payments.stripe.secret_key") from None
    except (stripe.APIConnectionError, aiohttp.ClientError, TimeoutError) as error:
        raise UnavailableError("Stripe did not answer") from error
    except stripe.StripeError as error:
        raise UnavailableError(f"Stripe failed with HTTP {error.http_status}: {error.user_message}") from error


@contextlib.contextmanager
def _overtaken() -> Iterator[None]:
    """The object may have changed since we looked, as when the visitor pays just then. The next try sees how."""
    try:
        yield
    except stripe.InvalidRequestError as error:
        if error.code == "amount_too_small":
            raise
        raise UnavailableError(f"Stripe refused for now: {error.user_message}") from error
