"""Wiring only: settings, root URLs, WSGI and the `dataverse-py` command."""
