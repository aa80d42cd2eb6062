"""Alembic's entry point, which runs revisions on the connection that `chassis.database.migrate` hands it."""

from alembic import context

context.configure(**context.config.attributes, render_as_batch=True, transactional_ddl=True)
with context.begin_transaction():
    context.run_migrations()
