"""The pipeline, its store and the tasks that run it."""
