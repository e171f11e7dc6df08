"""Keeps one tracking issue, one comment and one label for each scope that is published."""
