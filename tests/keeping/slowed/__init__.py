"""Makes the long jobs of a real server slow on little data, so that a kill can land inside them."""
