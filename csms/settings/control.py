"""The `[control]` section: commands, what stations report, and hosted files."""

from pydantic import Field

from chassis.ratelimit import Rate
from chassis.settings import Section


class ControlSettings(Section):
    start_minutes: float = Field(default=15, gt=0, le=1440)
    """How long after a remote start the driver may plug in."""
    cost_seconds: float = Field(default=15, ge=0, le=86_400)
    """The least time between two running costs sent for one session."""
    report_rate: Rate = "3000/minute"
    """For each station."""
    link_hours: float = Field(default=24, gt=0, le=24 * 365)
    """How long a station's URL for a download or an upload works."""
    max_firmware_mb: int = Field(default=1024, ge=1, le=16_384)
    max_log_mb: int = Field(default=32, ge=1, le=1024)
    keep_unreadable_logs: bool = False
    """Keep a log that cannot be masked, such as an encrypted one, although it may hold vehicles' MACs."""
