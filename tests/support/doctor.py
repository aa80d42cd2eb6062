"""What `csms doctor` says of a running server."""

import asyncio

from csms.cli.doctor import network
from csms.settings import Settings


async def doctors_findings(csms):
    findings = await asyncio.to_thread(list, network.check(Settings.model_validate(csms.sections)))
    return {each.check: each.detail for each in findings}
