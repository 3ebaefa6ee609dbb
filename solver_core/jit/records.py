"""Mutable numbers with names, which Python and kernels share."""

import ctypes
import inspect
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

_C_TYPES: dict[type, Any] = {int: ctypes.c_int64, bool: ctypes.c_int64, float: ctypes.c_double}

if TYPE_CHECKING:  # To a type checker, a ctypes structure has every attribute, and a misspelt one would pass.

    class _Structure:
        def __init__(self, **values: float) -> None: ...

else:

    class _Declared(type(ctypes.Structure)):
        def __new__(cls, name, bases, namespace):
            return super().__new__(cls, name, bases, {**namespace, "__slots__": ()})

        def __init__(cls, name, bases, namespace):
            super().__init__(name, bases, namespace)
            fields = [
                (field, _C_TYPES[kind]) for field, kind in inspect.get_annotations(cls).items() if field != "layout"
            ]
            cls._fields_, cls.layout = fields, np.dtype([*getattr(cls, "layout", np.dtype([])).descr, *fields])

    class _Structure(ctypes.Structure, metaclass=_Declared):
        pass


class Record(_Structure):
    """A group of named numbers that Python and kernels can both change.

    Subclass it, and annotate each field as int, bool or float. Fields start at 0 unless given as keywords.
    """

    layout: ClassVar[np.dtype[Any]]  # Each field takes 64 bits.

    @classmethod
    def array(cls, count: int) -> Sequence[Self]:
        """Make `count` zeroed records, side by side in memory."""
        records: Sequence[Self] = (cls * count)()  # type: ignore[operator]
        return records
