"""Gitea, and Forgejo, whose API grew from Gitea's. Plain HTTP calls serve, as paging and retries are shared."""
