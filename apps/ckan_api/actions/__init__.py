"""The actions, one module per topic. A module here is found by itself."""
