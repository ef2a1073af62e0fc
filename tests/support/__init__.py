"""What tests share: an API client, request bodies and live servers."""
