"""One module per feature. Django finds a model once its module is imported here."""
