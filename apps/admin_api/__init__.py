"""The Native API's /api/admin routes."""
