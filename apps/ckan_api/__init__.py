"""The CKAN Action API, over the same catalog."""
