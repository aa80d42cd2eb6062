"""One way to keep data on SQLite and PostgreSQL: SQLAlchemy Core, Alembic, and writes committed in groups."""

from chassis.database.columns import Fixed, Json, Serial, UtcDateTime, new_metadata
from chassis.database.database import Database
from chassis.database.transaction import Reader, StorageError, Tx

__all__ = ["Database", "Fixed", "Json", "Reader", "Serial", "StorageError", "Tx", "UtcDateTime", "new_metadata"]
