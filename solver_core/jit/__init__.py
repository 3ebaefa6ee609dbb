"""Marks plain Python for compiling. numba itself loads only when a kernel is in no cache.

Kernel code is functions, and methods of named tuples. numba specialises on the tuple's class, so one
loop serves every operator and problem. Kernels never allocate, never raise, and never index from the end.
"""

from solver_core.jit.decorators import kernel, outlined, wide
from solver_core.jit.routine import NO_ROUTINE, Routine, bind, record, records

__all__ = ["NO_ROUTINE", "Routine", "bind", "kernel", "outlined", "record", "records", "wide"]
