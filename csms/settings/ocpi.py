"""Roaming over OCPI: the [ocpi] section, and each [[emsp]]."""

from pydantic import Field

from chassis.ratelimit import Rate
from chassis.settings import Section
from csms.core.autocharge.providers import InputForm
from roaming.ocpi.settings import PartnerSettings, Switches


class OcpiSettings(Section):
    """Times are in seconds."""

    authorize_timeout: float = Field(default=5, gt=0, le=60, description="How long an eMSP may take over a card")
    unknown_cards: Rate = Field(default="30/minute", description="How many a station may have us ask every eMSP about")
    poll_interval: float = Field(default=900, ge=0.1, description="Between polls for changed vehicles and tokens")
    max_tokens: int = Field(default=2_000_000, ge=1, description="Of one eMSP, and as many vehicles")
    session_interval: float = Field(default=5, ge=0, description="The least between two pushes of a session's meter")


class EmspSwitches(Switches):
    ask_unknown_cards: bool = Field(default=True, description="Ask it about cards that nobody has told us of")
    announce_autocharge: bool = Field(default=True, description="List AUTO_CHARGE_CAPABLE among an EVSE's capabilities")
    oprf_input: InputForm = Field(default=InputForm.BYTES, description="How a MAC goes into the OPRF")


class EmspSettings(PartnerSettings, EmspSwitches):
    """An eMSP whose tokens were exchanged beforehand."""
