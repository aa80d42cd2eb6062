"""QR displays are configured, and certificates delivered, by station jobs. What was waiting for either is queued."""

from datetime import UTC, datetime

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

TIME = sa.DateTime(timezone=True)
_QUEUE = "INSERT INTO errands (station_id, kind, subject, due_at, failures, turn)"
_DISPLAY_MESSAGES = "FROM outbox WHERE destination LIKE 'payments\\:display\\:%'"


def upgrade() -> None:
    at = sa.bindparam("at", datetime.now(UTC), TIME)

    # A display has been configured since its station's last boot, unless a message for that is still waiting.
    op.add_column("payment_displays", sa.Column("booted_at", TIME))
    op.execute(f"""
        UPDATE payment_displays SET booted_at = (SELECT booted_at FROM stations WHERE id = station_id)
        WHERE station_id NOT IN (SELECT topic {_DISPLAY_MESSAGES} AND kind = 'after boot')
    """)
    displays = f"""
        {_QUEUE} SELECT id, 'configure payment display', '', :at, 0, '' FROM stations
        WHERE id IN (SELECT topic {_DISPLAY_MESSAGES})
    """
    op.execute(sa.text(displays).bindparams(at))
    op.execute(f"DELETE {_DISPLAY_MESSAGES}")

    # The job passes over a certificate that is not its station's newest.
    certificates = f"""
        {_QUEUE} SELECT station_id, 'deliver certificate', '["' || fingerprint || '",{{}}]', :at, 0, ''
        FROM station_certificates WHERE standing = 'issued'
    """
    op.execute(sa.text(certificates).bindparams(at))
