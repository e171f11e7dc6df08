"""Reads Git, trackers and tables, and decides what counts as a fault."""
