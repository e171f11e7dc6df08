"""The database: its tables, its migrations and the lock on each project."""
