"""The metrics of the OCPI partners, the same for both roles."""

from prometheus_client.core import GaugeMetricFamily, Metric

from chassis.web.paging import all_pages
from roaming.ocpi.admin import PartnerAdmin


async def partner_metrics(admin: PartnerAdmin) -> list[Metric]:
    up = GaugeMetricFamily("csms_partner_up", "Whether a partner is healthy, as this node sees it", labels=["partner"])
    failed = GaugeMetricFamily(
        "csms_partner_poll_failing", "Whether the latest poll of a list failed", labels=["partner", "module"]
    )
    paused = GaugeMetricFamily(
        "csms_partner_paused", "Whether requests wait for a partner's Retry-After", labels=["partner", "requests"]
    )
    suspended = GaugeMetricFamily(
        "csms_partner_suspended", "Whether this node's settings lack a partner's entry", labels=["partner"]
    )
    async for page in all_pages(admin.page):
        for partner in (each for each in page if each.status != "ended"):
            up.add_metric([partner.id], partner.status == "ok")
            suspended.add_metric([partner.id], partner.status == "suspended")
            for poll in partner.failed_polls:
                failed.add_metric([partner.id, poll.module], 1)
            for pause in partner.pauses:
                paused.add_metric([partner.id, pause.requests], 1)
    return [up, suspended, failed, paused]
