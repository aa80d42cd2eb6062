"""The parts of the eMSP, wired together."""

from chassis.database import Database, Tx
from chassis.jobs import Jobs
from chassis.outbox import Outbox
from chassis.webhooks import Webhooks
from roaming.emsp import tables
from roaming.emsp.authorization import Authorizer
from roaming.emsp.billing import Billing
from roaming.emsp.commands import Commands
from roaming.emsp.contracts import Contracts
from roaming.emsp.locations import forget_cpo
from roaming.emsp.notices import Kind, Notices
from roaming.emsp.pulls import Puller
from roaming.emsp.retention import Retention
from roaming.emsp.settings import Settings
from roaming.emsp.signing import Signer
from roaming.emsp.tokens import Tokens
from roaming.emsp.vehicles import Vehicles
from roaming.ocpi.admin import PartnerAdmin
from roaming.ocpi.models import Role
from roaming.ocpi.partner import Identity, Partner
from roaming.ocpi.partners import Partners
from roaming.ocpi.pushes import Pushes
from roaming.ocpi.server import OcpiServer
from roaming.oprf import Key

_PULL_SECONDS = 3600


class Services:
    def __init__(self, settings: Settings, db: Database, key: Key) -> None:
        operator, url = settings.operator, settings.http.base_url
        us = Identity(Role.EMSP, operator.country_code, operator.party_id, operator.name, url)
        self.settings = settings
        self.db = db
        self.jobs = Jobs(db, tables.jobs)
        self.outbox = Outbox(db, tables.outbox)
        self.webhooks = Webhooks(self.outbox, settings.webhook, list(Kind))
        self.partners = partners = Partners(db, tables.partners, us)
        self.ocpi = OcpiServer(partners)
        pushes = Pushes(partners, self.outbox)
        self.admin = PartnerAdmin(partners, pushes, self._resync)

        self.contracts = contracts = Contracts(key, url, confirm_charges=settings.verification.confirm_charges)
        self.notices = notices = Notices(contracts, self.webhooks)
        self.tokens = Tokens(db, contracts, partners, pushes)
        self.vehicles = Vehicles(db, partners, pushes, notices)
        self.signer = Signer(db, key, settings.oprf, partners, notices)
        self.authorizer = Authorizer(db, us, settings.verification, contracts, self.tokens, notices)
        self.billing = Billing(us.party, notices)
        self.puller = Puller(db, partners, self.billing)
        self.commands = Commands(db, partners, self.authorizer, self.ocpi.url)
        self.retention = Retention(db, settings.retention.days, contracts, self.tokens, self.vehicles)

        partners.when_ready(self.puller.pull)
        partners.when_ended(self._forget_locations)
        self.jobs.every("pull", _PULL_SECONDS, self.puller.pull_changes)
        self.jobs.every("expire tokens", 60, self.tokens.expire)
        self.jobs.every("forget", 60, self.retention.forget_old)

    async def _resync(self, partner: Partner) -> None:
        await self.tokens.resend(partner)
        await self.vehicles.resend(partner)
        await self.puller.pull(partner, again=True)

    async def _forget_locations(self, tx: Tx, partner_id: str) -> None:
        if row := await self.partners.stored(tx, partner_id):
            await forget_cpo(tx, row.parties)
