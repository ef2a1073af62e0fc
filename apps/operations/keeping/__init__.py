"""Backups, restores and audits: what keeps an archive whole."""
