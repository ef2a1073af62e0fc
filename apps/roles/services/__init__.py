"""Use cases for roles, by topic."""
