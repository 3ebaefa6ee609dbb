"""Instances by name: the catalogue, downloads, imports, and the files that keep them."""
