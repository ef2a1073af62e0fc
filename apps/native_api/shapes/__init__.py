"""How objects look on the wire: what is read from a body, and what is written into an answer."""
