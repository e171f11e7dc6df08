"""GitHub and GitLab behind one narrow interface."""
