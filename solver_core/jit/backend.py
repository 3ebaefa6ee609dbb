"""Hands the marked code to numba.

`numba.njit` would optimise and emit machine code for each of the hundred small helpers, and again inside
every caller. Here helpers stay LLVM bitcode and only the entry point is optimised, which more than halves
the wait. This uses numba's compiler directly, so numba's version is pinned.
"""

import functools
import inspect
from collections.abc import Callable
from typing import Any

import numba
from llvmlite import binding
from numba.core import codegen, compiler, registry, types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global
from numba.extending import lower_builtin

from solver_core import jit
from solver_core.jit import cache

_entries: dict[tuple[Any, ...], Any] = {}
_methods: dict[object, type[AbstractTemplate]] = {}


def compile_for(function: Callable[..., Any], arguments: tuple[object, ...]) -> Callable[..., Any]:
    signature = tuple(numba.typeof(argument) for argument in arguments)
    if (function, signature) not in _entries:
        with global_compiler_lock:
            if (function, signature) not in _entries:
                _entries[function, signature] = _entry(function, signature)
    entry_point: Callable[..., Any] = _entries[function, signature].entry_point
    return entry_point


def _entry(function: Any, signature: tuple[Any, ...]) -> Any:
    context = registry.cpu_target.target_context
    file = cache.file_for(function, signature, context)
    if (result := cache.load(file, context)) is None:
        _register_marked()
        flags = _flags()
        flags.release_gil = True
        library = _EntryLibrary(context.codegen(), function.__name__)
        library.enable_object_caching()
        result = _compile(function, signature, flags, library)
        cache.save(file, result)
    return result


@functools.cache
def _helper(function: Any, signature: tuple[Any, ...]) -> Any:
    flags = _flags()
    flags.no_compile = flags.no_cpython_wrapper = True
    flags.forceinline = not hasattr(function, "outlined")
    return _compile(
        function, signature, flags, _HelperLibrary(registry.cpu_target.target_context.codegen(), function.__name__)
    )


def _flags() -> Any:
    flags = compiler.Flags()
    flags.nrt = False  # Without reference counting, passing a tuple of arrays costs nothing.
    flags.error_model = "numpy"
    flags.no_cfunc_wrapper = flags.no_rewrites = True
    return flags


def _compile(function: Any, signature: tuple[Any, ...], flags: Any, library: Any) -> Any:
    target = registry.cpu_target
    return compiler.compile_extra(
        target.typing_context, target.target_context, function, signature, None, flags, {}, library
    )


class _HelperLibrary(codegen.JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """Left to the entry point."""

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _EntryLibrary(codegen.JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage == binding.Linkage.linkonce_odr:
                function.linkage = "internal"  # Lets LLVM drop the arguments that a helper does not use.
        super()._optimize_final_module()


def _register_marked() -> None:
    while jit.marked:
        target = jit.marked.pop()
        if inspect.isfunction(target):
            infer_global(target, types.Function(_template(target)))
        else:
            for name, member in vars(target).items():
                if inspect.isfunction(member) and not name.startswith("_"):
                    _methods[member] = _template(member)


def _template(function: Any) -> type[AbstractTemplate]:
    """Teach numba to type and lower a call. A method is a function with its tuple first."""

    class Template(AbstractTemplate):
        key = function
        this: Any = None  # numba sets it on a bound method.

        def generic(self, arguments: Any, keywords: Any) -> Any:
            owner = () if self.this is None else (self.this,)
            signature = _helper(function, (*owner, *map(types.unliteral, arguments))).signature
            signature = signature.replace(pysig=inspect.signature(function))
            return signature.as_method() if owner else signature

    @lower_builtin(function, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        helper = _helper(function, tuple(signature.args))
        context.add_linking_libs([helper.library])
        return context.call_internal(builder, helper.fndesc, helper.signature, arguments)

    return Template


@infer_getattr
class _Methods(AttributeTemplate):
    key = types.BaseNamedTuple

    def generic_resolve(self, owner: Any, name: str) -> Any:
        template = _methods.get(getattr(owner.instance_class, name, None))
        return template and types.BoundFunction(template, owner)
