"""The admin routes, one module per resource."""
