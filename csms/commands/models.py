"""What can be asked of a station. A command reads the same on every OCPP version, and is also its API body."""

from typing import Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from chassis.web import RequestModel
from csms.commands.values import (
    CertificateId,
    Evse,
    FileUrl,
    Id,
    Limits,
    Number,
    Pem,
    Profile,
    Purpose,
    SessionId,
    SettingName,
    SettingValue,
    Time,
    Uid,
    Unit,
)

MAX_SETTINGS = 200
MAX_LIST = 20_000

CertificateKind = Literal["csms", "manufacturer", "v2g", "mobility_operator"]


class Command(RequestModel):
    name: ClassVar[str]


class Start(Command):
    """Start a session."""

    name = "start"
    token: Uid
    evse: Evse | None = Field(None, description="Unset: the station chooses")
    limits: Limits | None = None
    profile: Profile | None = None
    wait: float = Field(0, ge=0, le=300, description="Seconds to wait for the session, once the station has accepted")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.profile and self.profile.purpose != "session":
            raise ValueError("The profile of a start must be for one session")
        return self


class Stop(Command):
    """Stop a session."""

    name = "stop"
    session: SessionId


class Reset(Command):
    """Restart the station."""

    name = "reset"
    hard: bool = Field(False, description="At once, without waiting for sessions to end in good order")
    evse: Evse | None = Field(None, description="Only this EVSE (2.x)")


class Unlock(Command):
    """Release a cable."""

    name = "unlock"
    evse: Evse
    connector: Evse = 1


class SetAvailability(Command):
    """Take the station, an EVSE or a connector out of service, or put it back."""

    name = "availability"
    operative: bool
    evse: Evse | None = None
    connector: Evse | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.connector and not self.evse:
            raise ValueError("Name the connector's EVSE too")
        return self


class Trigger(Command):
    """Have the station send a message now."""

    name = "trigger"
    message: Literal["status", "meter", "heartbeat", "boot", "firmware", "log", "certificate", "transaction"] = "status"
    evse: Evse | None = None
    connector: Evse | None = None


class GetSettings(Command):
    """Read settings."""

    name = "get-settings"
    keys: tuple[SettingName, ...] = Field(
        (), max_length=MAX_SETTINGS, description="None: all. A 2.x station then reports them afterwards"
    )


class SetSettings(Command):
    """Change settings."""

    name = "set-settings"
    values: dict[SettingName, SettingValue] = Field(min_length=1, max_length=MAX_SETTINGS)


class GetInventory(Command):
    """Have the station report all that it is made of: its device model, or on 1.6 its configuration."""

    name = "get-inventory"


class Reserve(Command):
    """Hold an EVSE for a card."""

    name = "reserve"
    token: Uid
    expires_at: Time
    evse: Evse | None = Field(None, description="Unset: any one of the station's")
    group: Uid | None = Field(None, description="Tokens of this group may use the reservation too")
    replaces: Number | None = Field(None, description="An active reservation at this station, which keeps its id")


class CancelReservation(Command):
    """Cancel a reservation."""

    name = "cancel-reservation"
    reservation: Number


class SendLocalList(Command):
    """Give the station cards to accept while it is offline. Vehicles are never listed."""

    name = "send-local-list"
    tokens: tuple[Uid, ...] | None = Field(
        None, max_length=MAX_LIST, description="Unset: all our cards that may charge there. Empty: clear the list"
    )
    merge: bool = Field(False, description="Add these to the cards that are on the list")


class GetLocalListVersion(Command):
    """Read the version of the station's local list."""

    name = "get-local-list-version"


class ClearCache(Command):
    """Have the station forget the cards and vehicles that it has accepted."""

    name = "clear-cache"


class SetProfile(Command):
    """Limit the rate of charging."""

    name = "set-profile"
    profile: Profile
    evse: Evse | None = Field(None, description="For a default profile. Unset: every EVSE")
    session: SessionId | None = Field(None, description="For a session's profile")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.profile.purpose == "session") != (self.session is not None):
            raise ValueError("Name a session if the profile is for one session, and only then")
        if self.profile.purpose == "station_max" and self.evse:
            raise ValueError("Name no EVSE if the profile is for the whole station")
        return self


class SetPartnerProfile(SetProfile):
    """An eMSP cannot know what a charger takes, so its profile may be sent in any form that means the same."""


class ClearProfile(Command):
    """Remove the charging profile with this id, or else all that match."""

    name = "clear-profile"
    id: Number | None = None
    evse: Number | None = None
    purpose: Purpose | None = None
    stack_level: Number | None = None


class GetSchedule(Command):
    """Read the limits that all profiles together come to."""

    name = "get-schedule"
    evse: Evse | None = Field(None, description="Unset: the whole station")
    duration: Number = Field(3600, description="Seconds")
    unit: Unit | None = None


class GetProfiles(Command):
    """Have the station report its charging profiles (2.x)."""

    name = "get-profiles"
    evse: Number | None = None


class _Transfer(Command):
    retries: int | None = Field(None, ge=0, le=100)
    retry_interval: Number | None = Field(None, description="Seconds")


class UpdateFirmware(_Transfer):
    """Have the station fetch and install firmware."""

    name = "update-firmware"
    file: Id | None = Field(None, description="A firmware file that we host")
    url: FileUrl | None = Field(None, description="A file elsewhere")
    retrieve_at: Time | None = None
    install_at: Time | None = None
    signing_certificate: Pem | None = None
    signature: str | None = Field(None, max_length=800, description="In Base64")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.file is None) == (self.url is None):
            raise ValueError("Give either a file or a URL")
        if (self.signature is None) != (self.signing_certificate is None):
            raise ValueError("Give both the signature and the signing certificate, or neither")
        return self


class GetLog(_Transfer):
    """Have the station upload a log."""

    name = "get-log"
    kind: Literal["diagnostics", "security"] = "diagnostics"
    url: FileUrl | None = Field(None, description="Unset: to us")
    since: Time | None = None
    until: Time | None = None


class InstallCertificate(Command):
    """Give the station a root certificate to trust."""

    name = "install-certificate"
    kind: CertificateKind = "csms"
    certificate: Pem


class ListCertificates(Command):
    """List the root certificates that the station trusts."""

    name = "list-certificates"
    kind: CertificateKind = "csms"


class DeleteCertificate(Command):
    """Remove a certificate, named as the list of its certificates shows it."""

    name = "delete-certificate"
    certificate: CertificateId


class SetMessage(Command):
    """Show a message on the station's display (2.x)."""

    name = "set-message"
    id: Number = Field(1, description="A message with the same id is replaced")
    text: str = Field(min_length=1, max_length=512)
    language: str | None = Field(None, max_length=8)
    priority: Literal["normal", "front", "always"] = "normal"
    state: Literal["idle", "charging", "faulted", "unavailable"] | None = Field(None, description="Only in this state")
    starts_at: Time | None = None
    ends_at: Time | None = None
    session: SessionId | None = Field(None, description="Only during this session")


class ClearMessage(Command):
    """Remove a message from the station's display (2.x)."""

    name = "clear-message"
    id: Number = 1


class GetMessages(Command):
    """Have the station report the messages that it displays (2.x)."""

    name = "get-messages"


class DataTransfer(Command):
    """Send a vendor's own message. On 1.6, data that is not text goes as JSON text."""

    name = "data-transfer"
    vendor: str = Field(min_length=1, max_length=255)
    message: str | None = Field(None, max_length=50)
    data: Any = None


COMMANDS: dict[str, type[Command]] = {
    kind.name: kind
    for kind in list(globals().values())
    if isinstance(kind, type) and issubclass(kind, Command) and "name" in vars(kind)
}
