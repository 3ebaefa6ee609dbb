"""What kernel code may not do. Compiled, each of these would give a wrong answer or need Python at run time.

Rules about spelling are checked here, on the source. Those about types are checked in `arrays`.
An index that is out of bounds only at run time is left to `bounds`.
"""

import ast
import inspect
import textwrap
from collections.abc import Callable

_ALLOCATES = "allocate: pass in an array that was made beforehand"
_RAISES = "raise or catch errors: note the fault in a record, and look at it when the routine has returned"
_FORBIDDEN: dict[type, str] = {
    **dict.fromkeys((ast.List, ast.Dict, ast.Set, ast.JoinedStr, ast.Lambda, ast.Yield), _ALLOCATES),
    **dict.fromkeys((ast.ListComp, ast.DictComp, ast.SetComp, ast.GeneratorExp), _ALLOCATES),
    **dict.fromkeys((ast.Raise, ast.Assert, ast.Try, ast.With), _RAISES),
    ast.NamedExpr: "use :=, which numba's type inference loses track of",
}
_ARRAY_MAKERS = {"array", "arange", "copy", "empty", "full", "ones", "zeros", "empty_like", "zeros_like"}


class KernelError(TypeError):
    """Raised where kernel code breaks a rule. The message names the line."""


def _fault_in(node: ast.AST) -> str | None:
    """Say what a piece of source does that a kernel cannot, or return None."""
    match node:
        case ast.Slice(step=ast.expr()):
            return "slice with a step: write a loop"
        case ast.Call(func=ast.Attribute(attr=name)) if name in _ARRAY_MAKERS:
            return _ALLOCATES
        case ast.Subscript(slice=index):
            parts = index.elts if isinstance(index, ast.Tuple) else [index]
            ends = [
                end for part in parts for end in ((part.lower, part.upper) if isinstance(part, ast.Slice) else [part])
            ]
            if any(isinstance(end, ast.UnaryOp) and isinstance(end.op, ast.USub) for end in ends):
                return "index from the end: write len(a) - 1"
    return _FORBIDDEN.get(type(node))


def check(function: Callable[..., object]) -> None:
    """Raise a KernelError at the first line of `function` that breaks a rule."""
    try:
        lines, first = inspect.getsourcelines(function)
    except OSError:  # The executable has no source. Its kernels were checked when it was built.
        return
    (definition,) = ast.parse(textwrap.dedent("".join(lines))).body
    assert isinstance(definition, ast.FunctionDef)
    for statement in definition.body:
        for node in ast.walk(statement):
            if fault := _fault_in(node):
                line = getattr(node, "lineno", statement.lineno)
                where = f"{function.__code__.co_filename}, line {first + line - 1}"
                raise KernelError(f"{where}: a kernel cannot {fault}.\n    {lines[line - 1].strip()}")
