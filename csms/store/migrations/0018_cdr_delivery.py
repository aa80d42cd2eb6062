"""A CDR notes whether its partner has it, and a session that it has late messages to be settled."""

import json

import sqlalchemy as sa
from alembic import op

revision = "0018"
down_revision = "0017"

TIME = sa.DateTime(timezone=True)


def upgrade() -> None:
    for name in ("late_messages", "late_rounds"):
        op.add_column("sessions", sa.Column(name, sa.Integer, nullable=False, server_default="0"))
    for name in ("late_since", "settle_at"):
        op.add_column("sessions", sa.Column(name, TIME))
    due = sa.text("settle_at IS NOT NULL")
    op.create_index("ix_sessions_settle_at_id", "sessions", ["settle_at", "id"], sqlite_where=due, postgresql_where=due)

    op.add_column("hub_cdrs", sa.Column("sent_to_hub", sa.Boolean, nullable=False, server_default=sa.false()))
    op.add_column("cdrs", sa.Column("delivery", sa.Text))
    op.add_column("cdrs", sa.Column("fetched", sa.Boolean, nullable=False, server_default=sa.false()))
    # An eMSP may have fetched any of its CDRs, and one that has left the outbox left no trace of how.
    op.execute("UPDATE cdrs SET delivery = 'delivered', fetched = (channel = 'ocpi') WHERE partner IS NOT NULL")
    database = op.get_bind()
    queued = sa.text("""
        SELECT body, refused FROM outbox
        WHERE (substr(destination, 1, 5) = :ocpi AND substr(kind, 1, 4) = :cdr) OR substr(destination, 1, 4) = :hub
        ORDER BY id
    """)
    mark = sa.text("UPDATE cdrs SET delivery = :delivery WHERE id = :id")
    for body, refused in database.execute(queued, {"ocpi": "ocpi:", "cdr": "cdr:", "hub": "hub:"}).all():
        database.execute(mark, {"id": json.loads(body)["cdr"], "delivery": "refused" if refused else "pending"})
    unsent = sa.text("delivery != 'delivered'")
    op.create_index("ix_cdrs_undelivered", "cdrs", ["number"], sqlite_where=unsent, postgresql_where=unsent)
