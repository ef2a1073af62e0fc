"""Datasets, their versions and licences."""
