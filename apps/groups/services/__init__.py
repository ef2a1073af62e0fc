"""Use cases for groups, by kind."""
