"""Reads a table and summarizes it. It imports no Django, and runs in a process of its own: see `apps.tabular.reader`."""
