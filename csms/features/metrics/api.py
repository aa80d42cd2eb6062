"""The route that Prometheus scrapes. It needs `http.metrics_key` or any API key, but is not under the API's prefix."""

from fastapi import APIRouter, Depends, Response
from prometheus_client.exposition import CONTENT_TYPE_PLAIN_0_0_4

from chassis.settings import HttpSettings
from chassis.web import bearer
from csms.api.access import KeyHolders
from csms.features.metrics.registry import Metrics


def routes(metrics: Metrics, settings: HttpSettings, key_holders: KeyHolders) -> APIRouter:
    async def may_scrape(key: str) -> bool:
        return settings.is_metrics_key(key) or await key_holders.find(key) is not None

    router = APIRouter(tags=["server"], dependencies=[Depends(bearer(may_scrape))])

    @router.get(
        "/metrics",
        name="metrics",
        response_class=Response,
        responses={200: {"content": {"text/plain": {"schema": {"type": "string"}}}}},
    )
    async def scrape() -> Response:
        """In Prometheus's text format. The key in the setting `http.metrics_key` reads this, and nothing else."""
        return Response(await metrics.text(), media_type=CONTENT_TYPE_PLAIN_0_0_4)

    return router
