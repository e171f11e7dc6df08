"""Verifies and reads what the trackers send, and records the syncs that it calls for."""
