"""Whether a whole backup could be made now."""

from chassis.backup.create import obstacles
from csms.cli.backup import service
from csms.cli.doctor.findings import Finding, Result
from csms.settings import Settings


def check(settings: Settings) -> list[Finding]:
    failures = [Finding(Result.FAILED, "backup", f"It would fail: {each}.") for each in obstacles(service(), settings)]
    return failures or [Finding(Result.OK, "backup", "All that it holds can be read, and there is room to make one.")]
