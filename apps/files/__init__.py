"""Deposited files and their entries in dataset versions."""
