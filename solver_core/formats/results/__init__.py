"""Tables of other algorithms' results. A table goes through `layout`, `roles`, `reading` and `values`."""
