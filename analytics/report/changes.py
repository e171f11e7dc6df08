"""The old address of `status_to_show`, until its last user has moved."""

from analytics.report.news import status_to_show

__all__ = ["status_to_show"]
