"""Users' tables, in the order of the work: cells, header and body, kind, and then a reader for each kind."""
