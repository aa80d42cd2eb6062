"""What members and the hub say to each other, each as the data of an OCPP 1.6 DataTransfer."""

import hashlib
import re
from datetime import UTC, datetime
from decimal import Decimal
from typing import Annotated, ClassVar, Generic, Literal, Self, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, PlainSerializer, StringConstraints, model_validator
from pydantic.alias_generators import to_camel

from chassis.masking import mask
from chassis.settings import check_url

PAGE = 500
MAX_ENERGY_WH = 10**9
NO_MEMBER = "homeOperatorId: no other member of this hub"
ID_TAKEN = "another CDR has this id; correct it by a credit and a new CDR"

_VID = re.compile(r"[0-9a-fA-F]{64}")
# A bare six-byte tag may be a card, so only one that calls itself a vehicle is known to be a MAC.
_MAC_TAG = re.compile(r"\s*vid[\s:]*(?:0x)?(?:[0-9a-f][\s:._-]*){12,16}", re.IGNORECASE)

Mode = Literal["whitelist", "hub", "direct", "forward"]
Kind = Literal["card", "vehicle"]
Status = Literal["Accepted", "Blocked", "Expired", "Invalid", "ConcurrentTx"]


def _utc(time: datetime) -> datetime:
    if not 1900 <= time.year < 9999:
        raise ValueError("expected a year from 1900 to 9998")
    return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)


def _check_tag(kind: Kind, tag: str) -> None:
    if _MAC_TAG.fullmatch(tag) or (kind == "vehicle" and not _VID.fullmatch(tag)):
        raise ValueError("idTag: a vehicle is named by its VID, never by its MAC")


def _as_ocpp_writes_it(id: str) -> int | str:
    return int(id) if re.fullmatch(r"0|[1-9][0-9]{0,14}", id) else id


def _plain(amount: Decimal) -> str:
    return f"{amount.normalize():f}"


def _text(most: int) -> StringConstraints:
    return StringConstraints(min_length=1, max_length=most, pattern=r"^[^\x00-\x1f]*$")


MemberId = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]{0,47}$", to_upper=True)]
Name = Annotated[str, _text(64)]
Tag = Annotated[str, _text(255)]
Digest = Annotated[str, StringConstraints(pattern=r"^[0-9a-f]{64}$")]
Element = Annotated[str, StringConstraints(pattern=r"^(?:[0-9a-fA-F]{66}|[0-9a-fA-F]{130})$")]
Endpoint = Annotated[str, _text(512), AfterValidator(lambda url: check_url(url, "ws", "wss"))]
Time = Annotated[datetime, AfterValidator(_utc)]
Amount = Annotated[Decimal, Field(ge=0, lt=10**9, decimal_places=4), PlainSerializer(_plain)]
Energy = Annotated[Decimal, Field(ge=0, lt=MAX_ENERGY_WH, decimal_places=3), PlainSerializer(_plain)]
Register = Annotated[int, Field(ge=0, lt=10**14)]


def token_digest(kind: Kind, token: str) -> str:
    """Return the name under which a card's uid or a vehicle's VID is listed."""
    return hashlib.sha256(f"{kind}:{token.upper()}".encode()).hexdigest()


def listing_key(kind: Kind, digest: str, home: str | None) -> str:
    """A card has one home among all members, while a VID means something only under its home's key."""
    return digest if kind == "card" else f"{home}:{digest}"


class Data(BaseModel):
    """Unknown fields are ignored, so that members need not upgrade together."""

    model_config = ConfigDict(
        frozen=True,
        alias_generator=to_camel,
        validate_by_name=True,
        coerce_numbers_to_str=True,
        hide_input_in_errors=True,
    )


Reply = TypeVar("Reply", bound=Data)


class Request(Data, Generic[Reply]):
    message_id: ClassVar[str]
    reply: ClassVar[type[Data]] = Data


class Welcome(Data):
    """`secret` checks the credentials that the hub gives to this member's visitors."""

    secret: str = Field(repr=False)


class Hello(Request[Welcome]):
    message_id = "hello"
    reply = Welcome

    mode: Mode
    endpoint: Endpoint | None = None

    @model_validator(mode="after")
    def _reachable(self) -> Self:
        if self.mode == "direct" and not self.endpoint:
            raise ValueError("the mode direct needs an endpoint")
        return self


class Entry(Data):
    """A token as its home lists it. A home that decides for itself gives no status.

    A card that is `mac_shaped` is on the list in all modes: nobody asks about such a tag unless they know it.
    """

    kind: Kind
    digest: Digest
    status: Literal["Accepted", "Blocked"] | None = None
    expires_at: Time | None = None
    granted_at: Time | None = None
    mac_shaped: bool = False
    withdrawn: bool = False


def listed_status(status: str | None, expires_at: datetime | None, now: datetime) -> Status:
    """Decide on a token by its entry."""
    if status != "Accepted":
        return "Blocked" if status == "Blocked" else "Invalid"
    return "Expired" if expires_at and expires_at <= now else "Accepted"


class Published(Data):
    """`superseded`: a newer round has begun, so the rest of this one is not needed.

    Some entries do not roam: `over_limit` new ones, as the member has too many, and the `contested` cards, which
    another member listed first.
    """

    superseded: bool = False
    over_limit: int = 0
    contested: list[Digest] = Field(default=[], max_length=PAGE)


class Publish(Request[Published]):
    """Changed entries, or one page of a `round` of all entries. What a round leaves out is withdrawn at its end."""

    message_id = "publish"
    reply = Published

    entries: list[Entry] = Field(max_length=PAGE)
    round: Name | None = None
    first: bool = False
    last: bool = False


class Listing(Entry):
    home_operator_id: MemberId


class Changes(Data):
    """A new `epoch` starts the list afresh: at its end, what it has not named is gone."""

    epoch: Name
    cursor: int
    more: bool
    listings: list[Listing] = Field(max_length=PAGE)


class GetChanges(Request[Changes]):
    message_id = "getChanges"
    reply = Changes

    epoch: Name | None = None
    cursor: int = Field(default=0, ge=0, lt=2**62)


class Changed(Request[Data]):
    """The hub has changes to fetch."""

    message_id = "changed"


class Referral(Data):
    endpoint: Endpoint
    credential: Annotated[str, _text(255)] = Field(repr=False)


class AuthorizationResult(Data):
    """Either a status, or a referral to the home operator."""

    status: Status = "Invalid"
    home_operator_id: MemberId | None = None
    referral: Referral | None = None


class Authorize(Request[AuthorizationResult]):
    """`operator_id` is the visited operator. A vehicle's `id_tag` is its VID at `home_operator_id`."""

    message_id = "authorize"
    reply = AuthorizationResult

    id_tag: Tag
    kind: Kind = "card"
    operator_id: MemberId | None = None
    home_operator_id: MemberId | None = None

    @model_validator(mode="after")
    def _names_no_mac(self) -> Self:
        _check_tag(self.kind, self.id_tag)
        return self


class Evaluated(Data):
    element: Element


class Evaluate(Request[Evaluated]):
    """A blinded element, to be evaluated under the home operator's OPRF key."""

    message_id = "evaluate"
    reply = Evaluated

    element: Element
    home_operator_id: MemberId
    operator_id: MemberId | None = None


class Located(Data):
    """With no referral, the member is billed through the hub."""

    referral: Referral | None = None


class Locate(Request[Located]):
    message_id = "locate"
    reply = Located

    home_operator_id: MemberId


class Cost(Data):
    excl_vat: Amount
    incl_vat: Amount
    currency: Annotated[str, StringConstraints(pattern=r"^[A-Z]{3}$")]


class Cdr(Request[Data]):
    """The first six fields are the paper's. A CDR with `credit_for` repeats that earlier CDR, and cancels it."""

    message_id = "cdr"

    session_start: Time
    id_tag: Tag
    meter_start: Register
    operator_id: MemberId
    transaction_id: Annotated[Name, PlainSerializer(_as_ocpp_writes_it)]
    meter_stop: Register

    cdr_id: Name | None = None
    kind: Kind = "card"
    home_operator_id: MemberId | None = None
    session_end: Time | None = None
    location: Annotated[str, _text(255)] | None = None
    energy_wh: Energy | None = None
    cost: Cost | None = None
    credit_for: Name | None = None

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        _check_tag(self.kind, self.id_tag)
        metered = self.meter_stop - self.meter_start
        if not 0 <= metered < MAX_ENERGY_WH:
            raise ValueError(f"meterStop is below meterStart, or {MAX_ENERGY_WH:,} Wh or more above it")
        if abs(self.energy - metered) >= 1:
            raise ValueError("energyWh is not meterStop less meterStart")
        return self

    @property
    def energy(self) -> Decimal:
        return Decimal(self.meter_stop - self.meter_start) if self.energy_wh is None else self.energy_wh

    @property
    def id(self) -> str:
        return self.cdr_id or (f"{self.transaction_id}-C" if self.credit_for else self.transaction_id)

    @property
    def masked_tag(self) -> str:
        """What may be stored of a tag that is not known to be a card: it may be a bare MAC."""
        return mask(self.id_tag.upper()) if self.kind == "card" else self.id_tag.lower()

    @property
    def fingerprint(self) -> str:
        """Tells a retransmission from another CDR under the same id."""
        content = self.model_copy(update={"id_tag": self.masked_tag.upper(), "home_operator_id": None})
        return hashlib.sha256(content.model_dump_json(exclude_none=True).encode()).hexdigest()
