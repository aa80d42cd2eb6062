"""A card may have a time before which it is refused."""

import sqlalchemy as sa
from alembic import op

revision = "0023"
down_revision = "0022"


def upgrade() -> None:
    op.add_column("cards", sa.Column("valid_from", sa.DateTime(timezone=True)))
    op.create_index("ix_cards_valid_from", "cards", ["valid_from"])
