"""The floor: a bare DRF view with one query, which `serve` runs in place of the product."""
