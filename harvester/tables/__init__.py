"""Reads the tables that users bring. Start at `read.read_table`."""
