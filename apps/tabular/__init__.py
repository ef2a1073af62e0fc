"""Describes the variables of tabular files, in the background."""
