"""Datasets as open-data portals see them: a name, a few plain fields, resources, and public or private."""
