"""A picture for each problem, on the screen and in files."""
