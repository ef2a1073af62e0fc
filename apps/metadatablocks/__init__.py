"""Metadata blocks, and the validator that holds datasets to them."""
