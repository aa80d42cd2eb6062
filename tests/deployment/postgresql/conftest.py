import pytest

from chassis.database import Database

MIGRATION = """
from alembic import op
revision, down_revision = "0001", None
def upgrade():
    op.execute("CREATE TABLE cards (uid text PRIMARY KEY)")
"""


@pytest.fixture
async def open_database(tmp_path):
    """Opens a URL as a service does, with one table: cards."""
    (migrations := tmp_path / "shop" / "migrations").mkdir(parents=True)
    (migrations / "0001_cards.py").write_text(MIGRATION)
    opened = []

    async def open_(url):
        opened.append(database := await Database.open(url, migrations))
        return database

    yield open_
    for database in opened:
        await database.close()
