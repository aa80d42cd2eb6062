"""The route that a load balancer asks. It needs no key."""

from fastapi import APIRouter
from pydantic import BaseModel, Field

from chassis.health import Health
from chassis.web.problems import ProblemError


class Ready(BaseModel):
    status: str = "ok"
    down: list[str] = Field(description="Servers that the node has lost and works without, such as NATS")


def readiness_routes(health: Health) -> APIRouter:
    router = APIRouter(tags=["server"])

    @router.get("/readyz", summary="Whether this node can store what it is sent")
    async def readiness() -> Ready:
        """503 with the cause while it cannot, or is stopping."""
        if fault := await health.fault():
            raise ProblemError(503, fault)
        return Ready(down=health.down())

    return router
