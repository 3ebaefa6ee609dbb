"""Moves of a tour that are anchored at one city, for focused search."""
