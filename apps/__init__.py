"""The Django apps. Imports point down the layers in setup.cfg only."""
