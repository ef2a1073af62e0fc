"""How objects look in CKAN's answers."""
