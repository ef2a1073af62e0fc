"""The Native API's routes, one module per resource."""
