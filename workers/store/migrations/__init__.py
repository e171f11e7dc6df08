"""Alembic's environment. `workers.store.migrate` runs it."""
