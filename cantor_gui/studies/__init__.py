"""The Study and Results tabs."""
