"""The Dataverse Native API."""
