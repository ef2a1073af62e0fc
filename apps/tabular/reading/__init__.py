"""Reads a table and summarizes it. It imports no Django: `apps.tabular.reader` runs it as a process of its own."""
