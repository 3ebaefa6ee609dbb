"""Marks plain Python for compiling. numba itself loads only when a kernel is in no cache.

Kernel code is functions, and methods of named tuples. numba specialises on the tuple's class, so one
loop serves every operator and problem. `rules` says what kernel code may not do, and refuses it when compiling.
"""

from solver_core.jit.decorators import kernel, outlined
from solver_core.jit.records import Record
from solver_core.jit.routine import NO_ROUTINE, Routine, bind

__all__ = ["NO_ROUTINE", "Record", "Routine", "bind", "kernel", "outlined"]
