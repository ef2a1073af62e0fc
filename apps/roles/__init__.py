"""Roles, their assignments and the permission rule."""
