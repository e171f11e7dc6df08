"""The web application: webhooks, health, metrics and the dashboard."""
