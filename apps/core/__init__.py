"""What every layer uses: errors, limits, the principal, site settings and the event log."""
