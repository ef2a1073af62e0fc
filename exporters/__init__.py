"""Metadata formats as plugins: plain data in, bytes out. Nothing here imports Django."""
