"""The list of instances, and the ways to add to it."""
