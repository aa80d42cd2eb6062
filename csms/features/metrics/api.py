"""The route that Prometheus scrapes. It needs an API key, but is not under the API's prefix."""

from fastapi import APIRouter, Depends, Response
from prometheus_client.exposition import CONTENT_TYPE_PLAIN_0_0_4

from csms.api.access import KeyHolders, authorized
from csms.core.roles import Role
from csms.features.metrics.registry import Metrics


def routes(metrics: Metrics, key_holders: KeyHolders) -> APIRouter:
    router = APIRouter(tags=["server"], dependencies=[Depends(authorized(key_holders))])

    @router.get(
        "/metrics",
        name="metrics",
        openapi_extra={"x-role": Role.METRICS.value},
        response_class=Response,
        responses={200: {"content": {"text/plain": {"schema": {"type": "string"}}}}},
    )
    async def scrape() -> Response:
        """In Prometheus's text format."""
        return Response(await metrics.text(), media_type=CONTENT_TYPE_PLAIN_0_0_4)

    return router
