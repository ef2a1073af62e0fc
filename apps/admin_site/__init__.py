"""Django admin as a front door: its sign-in, menu and templates. Each app's admin.py holds that app's pages."""
