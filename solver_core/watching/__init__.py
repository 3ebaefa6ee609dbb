"""Runs as a person follows them: paced, remembered and explained."""
