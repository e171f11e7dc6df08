"""Decides which changes and issues are faults, and says why."""
