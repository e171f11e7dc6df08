"""Read-only pages, API and badges for the projects that a visitor may see."""
