"""Ranks the changes that a release line lacks by the chance that its maintainers take them."""
