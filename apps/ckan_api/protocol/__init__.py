"""What every action shares: its declaration, the request and the envelope."""
