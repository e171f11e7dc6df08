"""Runs syncs as Celery tasks. The database says what is owed, and a message is only a reminder of it."""
