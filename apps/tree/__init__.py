"""The one tree whose nodes are dataverses, datasets and files."""
