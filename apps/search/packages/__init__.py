"""Searches datasets as the packages that portals' clients see: one hit for each, under the portals' field names."""
