"""One file for each format of the database, named after its revision. A released one never changes."""
