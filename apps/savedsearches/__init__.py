"""Saved searches, which link what they find into a dataverse."""
