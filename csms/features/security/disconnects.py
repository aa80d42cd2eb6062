"""The routes that end a station's connection. Each stores its order first, and then answers with what became of it."""

from typing import Annotated, Any

from fastapi import APIRouter, Path, Response
from fastapi.responses import JSONResponse
from pydantic import BaseModel

from chassis.database import Database, Tx
from chassis.web import create_router
from csms.api.access import SUPPORT
from csms.api.values import TextPath
from csms.features.security.signing import CertificateSigning
from csms.store.connections import Connections
from csms.store.stations import Stations

# Time for a node to find the order in the database, and to cut off a station that ignores the closing handshake.
_CONFIRM_SECONDS = 6


class Unconfirmed(BaseModel):
    unconfirmed: str = (
        "This is stored, but the station's node has not yet confirmed that the connection is closed. "
        "It closes it as soon as it reaches the database."
    )


UNCONFIRMED: dict[int | str, dict[str, Any]] = {
    202: {"model": Unconfirmed, "description": "Stored, but the connection may still be open"}
}


async def unconfirmed(connections: Connections, id: str, epoch: int | None) -> Response | None:
    """Wait for the end of the connection that was disconnected, if one was. Return the answer if it stays open."""
    if epoch is None or await connections.wait_closed(id, epoch, _CONFIRM_SECONDS):
        return None
    return JSONResponse(Unconfirmed().model_dump(), 202)


def disconnect_routes(
    db: Database, stations: Stations, connections: Connections, signing: CertificateSigning
) -> APIRouter:
    router = create_router(prefix="/stations/{id}", tags=["security"])

    async def outcome(id: str, epoch: int | None) -> Response:
        return await unconfirmed(connections, id, epoch) or Response(status_code=204)

    @router.post("/disconnect", status_code=204, responses=UNCONFIRMED, openapi_extra=SUPPORT)
    async def disconnect_station(id: TextPath) -> Response:
        """Close its connection, so that it must sign in again."""
        return await outcome(id, await db.write(lambda tx: stations.disconnect(tx, id)))

    @router.delete("/security/certificates/{fingerprint}", status_code=204, responses=UNCONFIRMED)
    async def revoke_certificate(id: TextPath, fingerprint: Annotated[str, Path(pattern="^[0-9a-f]{64}$")]) -> Response:
        """Revoke it for good. If it is in use, the station is disconnected."""

        async def revoke(tx: Tx) -> int | None:
            was_in_use = await signing.revoke(tx, id, fingerprint)
            return await stations.disconnect(tx, id) if was_in_use else None

        return await outcome(id, await db.write(revoke))

    return router
