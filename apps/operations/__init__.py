"""Running an installation: set-up, serving and health."""
