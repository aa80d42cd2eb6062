"""The metrics of the OCPI partners."""

from chassis.web.paging import all_pages
from csms.features.metrics import Metric, gauge_by
from roaming.ocpi.admin import PartnerAdmin


async def partner_metrics(partners: PartnerAdmin) -> list[Metric]:
    known = [partner async for page in all_pages(partners.page) for partner in page]
    up = {partner.id: float(partner.status == "ok") for partner in known if partner.status != "ended"}
    return [gauge_by("partner", "csms_partner_up", "Whether a partner answers this node", up)]
