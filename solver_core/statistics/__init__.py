"""Rank tests and intervals. They take and give plain numbers."""
