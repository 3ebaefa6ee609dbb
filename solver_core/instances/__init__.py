"""Instances: their data, files, catalogue and library."""
