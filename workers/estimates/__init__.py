"""Feeds the textbook calculators from files and from the store."""
