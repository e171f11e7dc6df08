"""Tells repairs from other changes, by their message and paths."""
