"""Text in, an instance or a solution out. It knows nothing of the library."""
