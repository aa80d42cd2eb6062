"""A partner's rotated tokens outlive an edit of its entry's URL."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    op.add_column("partners", sa.Column("settings_tokens_digest", sa.Text))
