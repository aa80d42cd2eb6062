"""The REST API's routes about partners, the same for both roles."""

from typing import Annotated, Any

from fastapi import APIRouter, Body, Query
from pydantic import BaseModel, Field

from chassis.web import Page, Paging, RequestModel, create_router, matching
from chassis.web.conditions import Conditional
from roaming.ocpi.admin import Ending, Invitation, PartnerAdmin, PartnerView, QueuedMessage
from roaming.ocpi.models.connection import CredentialsToken
from roaming.ocpi.owed import Owed
from roaming.ocpi.selftest import SelfTest
from roaming.ocpi.settings import PartnerUrl

_PARTY = matching(r"^[A-Za-z]{2}-[A-Za-z0-9]{3}$", "Write a country and a party id, such as DE-AAA")


class Registration(RequestModel):
    versions_url: PartnerUrl
    token: Annotated[CredentialsToken, Field(description="The token A that the partner gave you", repr=False)]


class InvitationRequest(RequestModel):
    party: Annotated[str, _PARTY] | None = Field(default=None, description="Only this party may use it, like DE-AAA")


class Selection(RequestModel):
    ids: list[Annotated[int, Field(ge=0, lt=2**63)]] | None = Field(
        default=None, max_length=1000, description="Refused messages. Unset: all of them"
    )


class Affected(BaseModel):
    count: int


def partner_routes(admin: PartnerAdmin) -> APIRouter:
    """Return the routes, to include under /api/v1 behind the API's key."""
    router = create_router(prefix="/partners", tags=["partners"])

    @router.get("")
    async def list_partners(paging: Paging) -> Page[PartnerView]:
        """Every partner, with its health and backlog."""
        return await admin.page(paging)

    @router.post("", status_code=201)
    async def register_partner(body: Registration) -> PartnerView:
        """Register with a partner who gave you their token A."""
        return await admin.register(body.versions_url, body.token)

    @router.post("/invitations", status_code=201)
    async def invite_partner(body: InvitationRequest | None = None) -> Invitation:
        """Make a token A to give to a partner. It is shown only once, and is good for one registration."""
        return await admin.invite(body.party if body else None)

    @router.get("/{partner_id}")
    async def get_partner(partner_id: str, condition: Conditional) -> PartnerView:
        partner = await admin.get(partner_id)
        condition.tag(partner.switches)
        return partner

    @router.patch("/{partner_id}")
    async def switch_partner(
        partner_id: str, switches: Annotated[dict[str, Any], Body()], condition: Conditional
    ) -> PartnerView:
        """Change some of the partner's `switches`. One that the settings name is set back at the next start."""
        partner = await admin.switch(partner_id, switches, condition)
        condition.tag(partner.switches)
        return partner

    @router.get("/{partner_id}/owed")
    async def get_partner_owed(partner_id: str) -> Owed:
        """What would be left unsettled if the connection ended now."""
        return await admin.owed(partner_id)

    @router.delete("/{partner_id}")
    async def end_partner(partner_id: str) -> Ending:
        """End the connection for good, and say what is still owed. CDRs that were not delivered stay in its outbox."""
        return await admin.end(partner_id)

    @router.post("/{partner_id}/rotate")
    async def rotate_partner_tokens(partner_id: str) -> PartnerView:
        """Replace the tokens of both directions."""
        return await admin.rotate(partner_id)

    @router.post("/{partner_id}/test")
    async def test_partner(partner_id: str) -> SelfTest:
        """Try each of the partner's modules that can be tried without changing anything."""
        return await admin.test(partner_id)

    @router.post("/{partner_id}/resync", status_code=202)
    async def resync_partner(partner_id: str) -> PartnerView:
        """Send and fetch everything again, in the background."""
        return await admin.resync(partner_id)

    @router.get("/{partner_id}/outbox")
    async def list_partner_outbox(
        partner_id: str, paging: Paging, refused: Annotated[bool | None, Query()] = None
    ) -> Page[QueuedMessage]:
        """What waits for the partner, and what it has refused, oldest first."""
        return await admin.messages(partner_id, paging, refused)

    @router.post("/{partner_id}/outbox/replay")
    async def replay_partner_outbox(partner_id: str, body: Selection | None = None) -> Affected:
        """Send refused messages again."""
        return Affected(count=await admin.replay(partner_id, body.ids if body else None))

    @router.post("/{partner_id}/outbox/discard")
    async def discard_partner_outbox(partner_id: str, body: Selection) -> Affected:
        """Delete refused messages."""
        return Affected(count=await admin.discard(partner_id, body.ids))

    return router
