"""Iterated racing, and what it searches: the settings of a search, and operators. It makes no run itself."""
