"""What an operator sets about a partner."""

from collections.abc import Sequence
from typing import Annotated

from pydantic import AfterValidator, Field

from chassis.settings import Section
from roaming.ocpi.hosts import check_url
from roaming.ocpi.models.base import CountryCode, PartyId
from roaming.ocpi.models.connection import CredentialsToken

PartnerUrl = Annotated[str, Field(max_length=2000), AfterValidator(check_url)]


class Switches(Section):
    """What can also be changed through the API. A role adds its own."""

    extra_hosts: tuple[PartnerUrl, ...] = Field(
        default=(), max_length=20, description="Where else the partner's callbacks and page links may point."
    )


class PartnerSettings(Switches):
    """A partner whose tokens were exchanged beforehand."""

    country_code: CountryCode
    party_id: PartyId
    versions_url: PartnerUrl
    token: Annotated[CredentialsToken, Field(repr=False)]
    their_token: Annotated[CredentialsToken, Field(repr=False)]

    @property
    def party(self) -> str:
        return f"{self.country_code}-{self.party_id}"


def repeated(partners: Sequence[PartnerSettings]) -> str | None:
    """Say what two entries share that must be each one's own."""
    for index, partner in enumerate(partners):
        for earlier in partners[:index]:
            if earlier.party == partner.party:
                return f"The partner {partner.party} is listed twice in the settings. Remove one entry."
            if earlier.their_token == partner.their_token:
                return f"The partners {earlier.party} and {partner.party} have the same their_token. Give each its own."
    return None
