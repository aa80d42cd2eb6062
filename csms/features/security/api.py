"""The routes for stations' security."""

from collections.abc import Awaitable
from dataclasses import replace
from datetime import datetime
from typing import Annotated, Any

from fastapi import APIRouter, Query
from pydantic import AfterValidator, BaseModel, Field

from chassis.database import Database
from chassis.settings import check_url
from chassis.web import Page, Paging, RequestModel, create_router
from csms.api.access import CallerOf
from csms.api.commands import as_problem
from csms.api.values import Filter, TextPath, Time, View, found, shown, text
from csms.commands.outcome import CommandError, Outcome
from csms.core.errors import InvalidError, InvalidFieldError
from csms.core.refusals import Refusal
from csms.core.stations import Station
from csms.features.security.authority import Authority, pem
from csms.features.security.passwords import PasswordRotation
from csms.features.security.signing import CertificateSigning
from csms.features.security.upgrade import ProfileUpgrade
from csms.gateway.admission import Admission
from csms.gateway.admission.authentication import required_profile
from csms.settings.ocpp import OcppSettings
from csms.store.certificates import Standing
from csms.store.refusals import Refusals, Refused
from csms.store.stations import Stations


class RefusalView(BaseModel):
    station: str | None = Field(description="Null if the attempt failed before it named one")
    address: str | None
    code: Refusal
    reason: str = Field(description="What was wrong, and what to do")
    count: int
    first_at: datetime
    last_at: datetime
    resolved: bool = Field(
        description="Its station is online, or has been since. With no station: one has connected from that address"
    )

    @classmethod
    def of(cls, refused: Refused) -> "RefusalView":
        return cls(
            station=refused.station_id or None,
            address=refused.address or None,
            code=refused.reason,
            reason=refused.reason.advice,
            count=refused.count,
            first_at=refused.first_at,
            last_at=refused.last_at,
            resolved=refused.resolved,
        )


class CertificateView(View):
    fingerprint: str = Field(description="SHA-256, in hex")
    name: str
    ours: bool
    standing: Standing
    added_at: datetime
    expires_at: datetime
    pem: str


class SentPasswordView(View):
    sent_at: datetime
    accepted: bool


class NetworkView(View):
    station_id: str
    network: str
    by: str | None = Field(description="Who chose it. Null: it was kept by the upgrade from 0.1.0")
    at: datetime


class SecurityView(BaseModel):
    required_profile: int = Field(description="The lowest that it may use. 0: no password, from a trusted network")
    reached_profile: int | None = Field(description="2 or 3, once it has connected that way")
    has_password: bool
    password_changed_at: datetime | None
    sent_passwords: list[SentPasswordView] = Field(description="Good beside the password, until it signs in with one")
    networks: list[NetworkView] = Field(description="Where it needs no password, beside ocpp.trusted_networks")
    certificate_name: str | None
    certificate_problem: str | None = Field(description="Why its latest request for a certificate was refused")
    certificates: list[CertificateView]


class SecurityChange(RequestModel):
    certificate_name: Annotated[str, text(64)] | None = Field(
        default=None, description="The common name of its certificate from ocpp.client_ca. Null: its id"
    )


class UpgradeBody(RequestModel):
    profile: int = Field(ge=1, le=3)
    url: Annotated[str, AfterValidator(lambda url: check_url(url, "wss", "ws"))] | None = Field(
        default=None, max_length=512, description="Where it connects from now on, without its id (2.x)"
    )
    interface: str = Field(default="Wired0", pattern=r"^(Wired|Wireless)[0-3]$", description="How it connects (2.x)")
    slot: int | None = Field(
        default=None,
        ge=0,
        lt=10**9,
        description="For the network profile, even if it holds one. Unset: a free one (2.x)",
    )


class SigningBody(RequestModel):
    csr: str = Field(max_length=11_000, description="A certificate signing request, in PEM")


class AuthorityView(BaseModel):
    subject: str
    expires_at: datetime
    pem: str = Field(description="The CA's certificate, and those above it")


async def _answered(what: str, asking: Awaitable[Outcome]) -> Outcome:
    try:
        return (await asking).explained(what)
    except CommandError as error:
        raise as_problem(error) from None


def credential_routes(
    settings: OcppSettings,
    db: Database,
    stations: Stations,
    admission: Admission,
    rotation: PasswordRotation,
    upgrade: ProfileUpgrade,
) -> APIRouter:
    router = create_router(tags=["security"])

    async def existing(id: str) -> Station:
        return found(await stations.get(id), "station")

    async def view(station: Station) -> SecurityView:
        credentials = await admission.credentials.read(db, station.id)
        certificates = await admission.certificates.of_station(db, station.id)
        return SecurityView(
            required_profile=required_profile(station.setup, credentials, settings.min_security_profile),
            reached_profile=credentials.reached or None,
            has_password=station.setup.password_hash is not None,
            password_changed_at=credentials.password_changed_at,
            sent_passwords=[SentPasswordView.model_validate(each) for each in credentials.sent_passwords],
            networks=[NetworkView.model_validate(each) for each in await admission.networks.read(db, station.id)],
            certificate_name=credentials.certificate_name,
            certificate_problem=credentials.certificate_problem,
            certificates=[CertificateView.model_validate(each) for each in certificates],
        )

    async def change(id: str, **values: Any) -> SecurityView:
        station = await existing(id)
        await db.write(lambda tx: admission.credentials.change(tx, id, lambda old: replace(old, **values)))
        return await view(station)

    @router.get("/stations/{id}/security")
    async def get_security(id: TextPath) -> SecurityView:
        return await view(await existing(id))

    @router.put("/stations/{id}/security")
    async def put_security(id: TextPath, body: SecurityChange) -> SecurityView:
        return await change(id, certificate_name=body.certificate_name)

    @router.post("/stations/{id}/security/password", response_model_exclude_none=True)
    async def rotate_password(id: TextPath, caller: CallerOf) -> Outcome:
        """Send the station a new random password, which nobody sees. The old one is good until it uses the new."""
        return await _answered("password", rotation.rotate(await existing(id), caller.name))

    @router.delete("/stations/{id}/security/sent-passwords")
    async def discard_sent_passwords(id: TextPath) -> SecurityView:
        """A station that did take one of them is then locked out."""
        return await change(id, sent_passwords=())

    @router.post("/stations/{id}/security/profile", response_model_exclude_none=True)
    async def upgrade_profile(id: TextPath, body: UpgradeBody, caller: CallerOf) -> Outcome:
        """Tell the station to move to a higher security profile. A 2.x station restarts once it is idle."""
        station = await existing(id)
        asking = upgrade.start(station, body.profile, body.url, body.interface, body.slot, caller.name)
        return await _answered("profile", asking)

    @router.delete("/stations/{id}/security/profile")
    async def forget_reached_profile(id: TextPath) -> SecurityView:
        """Let it use a lower profile than it has reached, as after a factory reset."""
        return await change(id, reached=0)

    return router


def certificate_routes(stations: Stations, authority: Authority, signing: CertificateSigning) -> APIRouter:
    router = create_router(tags=["security"])

    @router.get("/certificate-authority")
    async def get_authority() -> AuthorityView:
        own = authority.chain[0]
        subject = own.subject.rfc4514_string()
        return AuthorityView(subject=subject, expires_at=own.not_valid_after_utc, pem=pem(*authority.chain))

    @router.post("/stations/{id}/security/certificates", status_code=201)
    async def issue_certificate(id: TextPath, body: SigningBody) -> CertificateView:
        """Sign a request that was made at the station. The certificate is not sent to the station."""
        station = found(await stations.get(id), "station")
        try:
            return CertificateView.model_validate(await signing.issue(station, body.csr))
        except InvalidError as error:
            raise InvalidFieldError("csr", str(error)) from None

    return router


def refusal_routes(refusals: Refusals) -> APIRouter:
    router = create_router(tags=["security"])

    @router.get("/refusals")
    async def list_refusals(
        paging: Paging,
        station: Filter = None,
        resolved: Annotated[bool | None, Query(description="Only those that are past, or only the others")] = None,
        since: Time | None = None,
    ) -> Page[RefusalView]:
        """Connections that were refused, latest first. The station need not exist."""
        return shown(await refusals.page(paging, station, resolved, since), RefusalView.of)

    return router
