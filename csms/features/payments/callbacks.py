"""The route at which the payment provider says that a payment has news."""

from fastapi import APIRouter, Request, Response

from chassis.web import ProblemError
from csms.features.payments.capture import PaymentProcessor
from csms.features.payments.providers.provider import DeclinedError, ForgedError, UnavailableError
from csms.features.payments.store import PaymentStore


def routes(store: PaymentStore, processor: PaymentProcessor | None) -> APIRouter:
    router = APIRouter(include_in_schema=False)

    @router.post("/pay/webhooks/{provider}")
    async def callback(provider: str, request: Request) -> Response:
        if not (processor and processor.provider.name == provider):
            raise ProblemError(404, "This payment provider is not in use.")
        try:
            id = processor.provider.read_callback(request.headers, await request.body())
            if id and (payment := await store.get(id)):
                await processor.refresh(payment)
        except ForgedError as error:
            raise ProblemError(400, str(error)) from None
        except (UnavailableError, DeclinedError):
            raise ProblemError(503, "The provider could not be asked about this payment. Send it again.") from None
        return Response(status_code=204)

    return router
