"""Which moves an operator makes, and in which order. What they cost is up to `problems`."""
