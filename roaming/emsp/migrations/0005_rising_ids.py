"""SQLite counts the ids of notices and the order of CDRs apart from their rows, so that a restore can skip ahead."""

from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    if op.get_bind().dialect.name == "sqlite":
        for table in ("notices", "cdrs"):
            with op.batch_alter_table(table, recreate="always", table_kwargs={"sqlite_autoincrement": True}):
                pass
