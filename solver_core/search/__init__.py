"""A file for each search, and the resumable run that drives one.

Searches reach a problem and an operator through routines, so each is compiled once and serves them all.
"""
