"""The four steps that take a project from its tracker to a comment: harvest, aggregate, fit and publish."""
