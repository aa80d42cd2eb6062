"""Each station's latest firmware update, and what it answered to each setting of its templates."""

from datetime import timedelta

import sqlalchemy as sa
from alembic import op

revision = "0035"
down_revision = "0034"

_STATES = {
    "waiting": ("DownloadScheduled", "DownloadPaused", "Downloaded", "SignatureVerified", "InstallScheduled"),
    "downloading": ("Downloading",),
    "installing": ("Installing", "InstallRebooting"),
    "installed": ("Installed",),
    "failed": ("DownloadFailed", "InvalidSignature", "InstallationFailed", "InstallVerificationFailed"),
}


def upgrade() -> None:
    time = sa.DateTime(timezone=True)
    op.create_table(
        "setting_attempts",
        sa.Column("station_id", sa.Text, nullable=False),
        sa.Column("key", sa.Text, nullable=False),
        sa.Column("value", sa.Text, nullable=False),
        sa.Column("answer", sa.Text),
        sa.PrimaryKeyConstraint("station_id", "key", name=op.f("pk_setting_attempts")),
    )
    updates = op.create_table(
        "firmware_updates",
        sa.Column("station_id", sa.Text, nullable=False),
        *(sa.Column(name, sa.Text) for name in ("name", "by", "number", "earlier_number", "version")),
        sa.Column("state", sa.Text, nullable=False),
        sa.Column("status", sa.Text),
        sa.Column("failing", sa.Boolean, nullable=False),
        sa.Column("due_at", time),
        sa.Column("expected_by", time, nullable=False),
        sa.Column("at", time, nullable=False),
        sa.PrimaryKeyConstraint("station_id", name=op.f("pk_firmware_updates")),
    )

    states = {status: state for state, statuses in _STATES.items() for status in statuses}
    r = sa.table("station_reports", *map(sa.column, ("id", "station_id", "action", "summary")), sa.column("at", time)).c
    actions = "FirmwareStatusNotification", "SignedFirmwareStatusNotification"
    latest = sa.select(sa.func.max(r.id)).where(r.action.in_(actions), r.summary.in_(states)).group_by(r.station_id)
    found = op.get_bind().execute(sa.select(r.station_id, r.summary, r.at).where(r.id.in_(latest.correlate(None))))
    rows = [
        {"station_id": id, "state": states[status], "status": status, "failing": states[status] == "failed"}
        | {"expected_by": at + timedelta(days=1), "at": at}
        for id, status, at in found
    ]
    op.bulk_insert(updates, rows)
