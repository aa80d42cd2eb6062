"""The objects of the versions and credentials modules."""

from typing import Annotated

from pydantic import Field, StringConstraints

from roaming.ocpi.models.base import BusinessDetails, Choice, Label, ListOf, Model, Owned, Url

VERSION = "2.2.1"
# OCPI stops at 64 characters, but some platforms hand out longer tokens.
CredentialsToken = Annotated[str, StringConstraints(strip_whitespace=True, pattern=r"^[\x21-\x7e]{1,512}$")]


class Role(Choice):
    CPO = "CPO"
    EMSP = "EMSP"
    HUB = "HUB"
    NAP = "NAP"
    NSP = "NSP"
    OTHER = "OTHER"
    SCSP = "SCSP"


class Interface(Choice):
    SENDER = "SENDER"
    RECEIVER = "RECEIVER"


class Version(Model):
    version: Label
    url: Url


class Endpoint(Model):
    identifier: Label
    # The Autocharge extension lists its modules without a role.
    role: Interface | None = None
    url: Url


class CredentialsRole(Owned):
    role: Role
    business_details: BusinessDetails | None = None


class Credentials(Model):
    token: Annotated[CredentialsToken, Field(repr=False)]
    url: Url
    roles: Annotated[ListOf[CredentialsRole], Field(min_length=1, max_length=1000)]
