"""A study's file: its formats, and what is added to it later."""
