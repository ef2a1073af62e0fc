"""Dataverses: the collections that hold datasets and other dataverses."""
