"""Turns counts into an assessment, and an assessment into something to read."""
