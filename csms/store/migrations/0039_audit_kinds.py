"""The audit trail is indexed by the kind of each entry's target."""

import sqlalchemy as sa
from alembic import op

revision = "0039"
down_revision = "0038"


def upgrade() -> None:
    op.add_column("audit", sa.Column("kind", sa.Text))
    position = "instr" if op.get_bind().dialect.name == "sqlite" else "strpos"
    op.execute(f"UPDATE audit SET kind = substr(target, 1, {position}(target || '/', '/') - 1)")
    op.create_index(op.f("ix_audit_kind_id"), "audit", ["kind", "id"])
