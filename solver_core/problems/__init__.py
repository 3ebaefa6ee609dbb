"""What a move costs, and the solution that it changes.

A problem holds the current `order` (depth 0) and a `trail` of up to two tentative moves on top of it.

- `price(depth, move)` is the change in cost that the move makes to the solution at that depth.
- `price_five(depth, cut, shapes)` prices the five straight, or the five reverse, arrangements of one cut.
- `push(depth, move)` makes the result the solution at depth + 1.
- `commit(depth, move)` makes it the current solution.
- `work(move)` is roughly the nanoseconds that a price takes. It only sizes slices.
"""
