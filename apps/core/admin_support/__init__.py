"""What each app's admin.py is built from. Start at `base.ServiceAdmin`."""
