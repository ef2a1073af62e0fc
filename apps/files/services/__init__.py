"""Use cases for files, by topic."""
