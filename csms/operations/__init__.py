"""Running the business: tables in and out, metrics, webhooks, API keys, the audit trail, retention and privacy."""

from csms.operations import auditing, exports, keys, metrics, privacy, retention, totals, webhooks
from csms.operations.imports import routes as imports
from csms.partners.hub.membership import Membership
from csms.services import Services
from roaming.ocpi.admin import PartnerAdmin


def install(services: Services, partners: PartnerAdmin, hub: Membership | None) -> None:
    for part in (auditing, keys, imports, totals, exports, privacy, retention, webhooks):
        part.install(services)
    metrics.install(services, partners, hub)
