"""Accounts, their API tokens and the ways to sign in."""
