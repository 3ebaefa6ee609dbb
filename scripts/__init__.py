"""Tools for setting up, building and documenting. They are not part of the package."""
