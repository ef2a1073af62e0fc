"""The request layer that every Native API route shares."""
