"""Stripe: hosted Checkout, with the capture left for later."""

import contextlib
import ssl
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime, timedelta
from decimal import Decimal

import aiohttp
import orjson
import stripe

from chassis.clock import now
from csms.features.payments.money import payable, smallest
from csms.features.payments.providers.provider import (
    Checkout,
    DeclinedError,
    ForgedError,
    IndeterminateError,
    Order,
    Preauthorization,
    ProviderRefund,
    ProviderStatus,
    RefundOrder,
    SpentKeyError,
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
_BUSY = ("lock_timeout", "idempotency_key_in_use")


class StripeProvider:
    """Stripe repeats its first answer to an idempotency key for a day, even an error, and then forgets the key.

    So each change first looks whether it was already made, and each attempt has a key of its own.
    """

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

    async def open_checkout(self, order: Order, attempt: int = 0) -> Checkout:
        if attempt and (made := await self._open_checkout_of(order.payment)):
            return made
        ours = {"csms_payment": order.payment}
        with _errors(), _keyed():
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
                _key("checkout", order.payment, attempt),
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

    async def release(self, checkout: str, attempt: int = 0) -> Preauthorization | None:
        with _errors():
            session = await self._checkouts.retrieve_async(checkout)
            if session.status == "open":
                with _keyed(), _overtaken():
                    await self._checkouts.expire_async(checkout, options=_key("expire", checkout, attempt))
            elif session.status == "complete":
                intent = await self._intents.retrieve_async(str(session.payment_intent))
                if intent.status == "succeeded":
                    currency = intent.currency.upper()
                    return Preauthorization(intent.id, _major(intent.amount_received, currency), currency)
                if intent.status != "canceled":
                    with _keyed(), _overtaken():
                        await self._intents.cancel_async(intent.id, options=_key("cancel", intent.id, attempt))
        return None

    async def capture(self, preauthorization: str, amount: Decimal, currency: str, attempt: int = 0) -> Decimal:
        minor = _minor(amount, currency)
        with _errors():
            intent = await self._intents.retrieve_async(preauthorization)
            if intent.status == "canceled":
                raise DeclinedError("the reservation has lapsed or was cancelled at Stripe")
            if intent.status == "requires_capture":
                with _keyed(), _overtaken():
                    intent = await self._intents.capture_async(
                        preauthorization, {"amount_to_capture": minor}, _key("capture", preauthorization, attempt)
                    )
        if intent.status != "succeeded":
            raise UnavailableError(f"the payment is {intent.status} at Stripe")
        return _major(getattr(intent, "amount_received", minor), currency)

    async def refund(self, preauthorization: str, order: RefundOrder, attempt: int = 0) -> ProviderRefund:
        with _errors(), _keyed():
            made = await self._refunds.create_async(
                {
                    "payment_intent": preauthorization,
                    "amount": _minor(order.amount, order.currency),
                    "metadata": {"csms_payment": order.payment, "csms_refund": order.id, "csms_key": order.key},
                },
                _key("refund", order.id, attempt),
            )
        return _refund(made, order.currency)

    async def refunds(self, preauthorization: str, currency: str) -> list[ProviderRefund]:
        with _errors():
            listed = await self._refunds.list_async({"payment_intent": preauthorization, "limit": 100})
            return [_refund(each, currency) async for each in listed.auto_paging_iter()]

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

    async def _open_checkout_of(self, payment: str) -> Checkout | None:
        """Find one that a failed attempt has made. To miss it is harmless: nobody has its URL, and it expires."""
        with contextlib.suppress(DeclinedError), _errors():
            for session in (await self._checkouts.list_async({"status": "open", "limit": 100})).data:
                if session.client_reference_id == payment and session.url:
                    return Checkout(session.id, session.url)
        return None


def _key(change: str, id: str, attempt: int) -> stripe.RequestOptions:
    return {"idempotency_key": f"{change}-{id}-{attempt}" if attempt else f"{change}-{id}"}


def _refund(refund: stripe.Refund, currency: str) -> ProviderRefund:
    status = ProviderStatus(refund.status) if refund.status in list(ProviderStatus) else ProviderStatus.PENDING
    id, key = (getattr(refund.metadata, name, None) for name in ("csms_refund", "csms_key"))
    created_at = datetime.fromtimestamp(refund.created, UTC) if "created" in refund else now()
    return ProviderRefund(
        refund.id, id, key, _major(refund.amount, currency), status, created_at, _problem(refund, status)
    )


def _problem(refund: stripe.Refund, status: ProviderStatus) -> str | None:
    match status:
        case ProviderStatus.FAILED:
            reason = getattr(refund, "failure_reason", None) or "unknown"
            return f"The refund did not reach the card. Stripe's reason: {reason.replace('_', ' ')}."
        case ProviderStatus.CANCELED:
            return "The refund was cancelled at Stripe."
        case ProviderStatus.REQUIRES_ACTION:
            return "The refund waits for the visitor, whom Stripe asks for their bank details."
        case ProviderStatus.PENDING if getattr(refund, "pending_reason", None) == "insufficient_funds":
            return "The refund waits until your balance at Stripe covers it."
    return None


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
        if error.code in _BUSY:
            raise UnavailableError(f"Stripe is busy: {error.user_message}") from error
        kind = TooSmallError if error.code == "amount_too_small" else DeclinedError
        raise kind(f"Stripe refused: {error.user_message}") from error
    except stripe.AuthenticationError:
        raise UnavailableError("Stripe does not accept payments.stripe.secret_key") from None
    except (stripe.APIConnectionError, aiohttp.ClientError, TimeoutError) as error:
        raise UnavailableError("Stripe did not answer") from error
    except stripe.StripeError as error:
        raise UnavailableError(_failure(error)) from error


def _failure(error: stripe.StripeError) -> str:
    return f"Stripe failed with HTTP {error.http_status}: {error.user_message}"


@contextlib.contextmanager
def _keyed() -> Iterator[None]:
    """After a timeout or a gateway's error the request may still be running, and only the same key makes it once."""
    try:
        yield
    except stripe.StripeError as error:
        passing = isinstance(error, stripe.APIError | stripe.RateLimitError)
        replayed = passing and (error.headers or {}).get("Idempotent-Replayed") == "true"
        # The key has seen other parameters, as before a restore. With 409, it is only busy.
        reused = isinstance(error, stripe.IdempotencyError) and error.http_status == 400
        if error.http_status == 500:
            raise IndeterminateError(_failure(error)) from error
        if replayed or reused:
            raise SpentKeyError(_failure(error)) from error
        raise


@contextlib.contextmanager
def _overtaken() -> Iterator[None]:
    """The object may have changed since we looked, as when the visitor pays just then. The next try sees how."""
    try:
        yield
    except stripe.InvalidRequestError as error:
        if error.code == "amount_too_small" or error.code in _BUSY:
            raise
        raise SpentKeyError(f"Stripe refused for now: {error.user_message}") from error
