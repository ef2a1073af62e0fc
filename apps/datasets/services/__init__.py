"""Use cases for datasets, by topic."""
