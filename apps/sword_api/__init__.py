"""SWORD v2, in the dialect of Dataverse's data deposit API."""
