#!/usr/bin/env python3
"""The `dataverse-py` command, under the name that Django developers expect."""

from dataverse_py.cli import main

if __name__ == "__main__":
    main()
