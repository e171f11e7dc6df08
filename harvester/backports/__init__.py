"""Reads from Git what a release line lacks, what such lines took before, and what taking a change involves."""
