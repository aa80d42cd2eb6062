"""The objects of the tokens module."""

from typing import Annotated, Self

from pydantic import model_validator

from roaming.ocpi.models.base import Choice, DateTime, DisplayText, Id, Label, ListOf, Model, Owned, Uid, text

_UID_LENGTH = 36


class TokenType(Choice):
    RFID = "RFID"
    APP_USER = "APP_USER"
    AD_HOC_USER = "AD_HOC_USER"
    OTHER = "OTHER"
    VEHICLE = "VEHICLE_HASHED_MAC_IDENTIFIER"


class Whitelist(Choice):
    ALWAYS = "ALWAYS"
    ALLOWED = "ALLOWED"
    ALLOWED_OFFLINE = "ALLOWED_OFFLINE"
    NEVER = "NEVER"


class Allowed(Choice):
    ALLOWED = "ALLOWED"
    BLOCKED = "BLOCKED"
    EXPIRED = "EXPIRED"
    NO_CREDIT = "NO_CREDIT"
    NOT_ALLOWED = "NOT_ALLOWED"
    # Not an OCPI value, but the extension's text asks for it. We read it and never send it.
    INVALID = "INVALID"


class CdrToken(Owned):
    uid: Uid
    type: TokenType
    contract_id: Id

    @model_validator(mode="after")
    def _only_a_vid_is_long(self) -> Self:
        if self.type is not TokenType.VEHICLE and len(self.uid) > _UID_LENGTH:
            raise ValueError(f"uid has more than {_UID_LENGTH} characters")
        return self


class EnergyContract(Model):
    supplier_name: Annotated[str, text(64)] | None = None
    contract_id: Annotated[str, text(64)] | None = None


class Token(CdrToken):
    visual_number: Annotated[str, text(64)] | None = None
    issuer: Annotated[str, text(64)]
    group_id: Id | None = None
    valid: bool
    whitelist: Whitelist
    language: Annotated[str, text(2)] | None = None
    default_profile_type: Label | None = None
    energy_contract: EnergyContract | None = None
    last_updated: DateTime


class LocationReferences(Model):
    location_id: Id
    evse_uids: ListOf[Id] | None = None


class AuthorizationInfo(Model):
    allowed: Allowed
    # Required since OCPI 2.2, yet often missing from a refusal.
    token: Token | None = None
    location: LocationReferences | None = None
    authorization_reference: Id | None = None
    info: DisplayText | None = None
