"""A route that does not return to its start. It is searched as a closed tour through one or two further places."""
