"""Each change's chance of needing a repair within a year, and which changes are worth a review."""
