"""A file for each search, under the name that the literature gives it."""
