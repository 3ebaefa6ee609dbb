"""The dialog in which users make an operator by clicking: a pattern, or a CB operator."""
