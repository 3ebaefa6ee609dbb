"""From marked code to an object file that needs nothing of numba.

`numba.njit` would optimise and emit machine code for each of the hundred small helpers, and again inside every
caller. Here numba only translates each to LLVM's language, once, and a whole kernel is optimised in one go.
This uses numba's compiler directly, so numba's version is pinned.
"""

import functools
import gc
import inspect
from typing import Any

from llvmlite import binding, ir
from numba.core import cgutils, codegen, compiler, lowering, registry, typed_passes, types, untyped_passes
from numba.core.compiler_lock import global_compiler_lock
from numba.core.compiler_machinery import PassManager, register_pass
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global
from numba.extending import lower_builtin

from solver_core.jit import code_hash, decorators, primitives, rules
from solver_core.jit.arrays import WORD
from solver_core.jit.bound_arguments import Bound, read_all, size_of, type_of

STAMP = code_hash.compiler_on_disk()


class _LineByLine(lowering.Lower):
    """Notes the line that is being translated, for the bounds checks' messages."""

    def lower_inst(self, instruction: Any) -> None:
        self.builder.source_line = f"{instruction.loc.filename}, line {instruction.loc.line}"
        super().lower_inst(instruction)


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.NativeLowering):
    _name, lowering_class = "kernel_lowering", _LineByLine


_PASSES = (
    untyped_passes.TranslateByteCode,
    untyped_passes.FixupArgs,
    untyped_passes.IRProcessing,
    untyped_passes.ReconstructSSA,
    typed_passes.NopythonTypeInference,
    typed_passes.PreLowerStripPhis,
    typed_passes.IRLegalization,
    typed_passes.AnnotateTypes,
    _Lowering,
    typed_passes.NoPythonBackend,
)
_methods: dict[object, type[AbstractTemplate]] = {}
primitives.define()


class _Unlinked(codegen.JITCodeLibrary):
    """Holds one function's translation, and which others it calls."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def add_ir_module(self, module: Any) -> None:
        self.add_llvm_module(binding.parse_assembly(cgutils.normalize_ir_text(str(module))))

    def finalize(self) -> None:
        self._finalized = True


class _Pipeline(compiler.CompilerBase):
    """numba's compiler with only the passes that kernel code needs."""

    def define_pipelines(self) -> list[Any]:
        manager = PassManager("kernel")
        for step in _PASSES:
            manager.add_pass(step)
        manager.finalize()
        return [manager]


@functools.cache
def _helper(function: Any, signature: tuple[Any, ...]) -> Any:
    """Translate one function for these argument types, once."""
    rules.check(function)
    flags, target = compiler.Flags(), registry.cpu_target
    flags.nrt = False  # Without reference counting, passing a tuple of arrays costs nothing.
    flags.error_model = "numpy"
    flags.no_cfunc_wrapper = flags.no_rewrites = flags.no_compile = flags.no_cpython_wrapper = True
    flags.forceinline = not hasattr(function, "outlined")
    library = _Unlinked(target.target_context.codegen(), function.__name__)
    return compiler.compile_extra(
        target.typing_context, target.target_context, function, signature, None, flags, {}, library, _Pipeline
    )


def _entry(context: Any, helper: Any, bound: int, symbol: str) -> Any:
    """Build the function that a `Routine` calls.

    It reads the `bound` arguments from their words, and calls `helper`.
    """
    module = context.codegen()._create_empty_module(symbol)
    entry = ir.Function(module, ir.FunctionType(WORD, [WORD.as_pointer(), WORD, WORD]), symbol)
    entry.args[0].attributes.dereferenceable = 8 * max(1, sum(map(size_of, helper.signature.args[:bound])))
    entry.args[0].attributes.align = 8
    builder, signature = ir.IRBuilder(entry.append_basic_block()), helper.signature
    arguments = read_all(context, builder, signature.args[:bound], entry.args[0])
    arguments += entry.args[1 : 1 + len(signature.args) - bound]
    _, result = context.call_internal_no_propagate(builder, helper.fndesc, signature, arguments)
    silent = signature.return_type == types.none
    builder.ret(WORD(0) if silent else context.cast(builder, result, signature.return_type, types.int64))
    return binding.parse_assembly(cgutils.normalize_ir_text(str(module)))


def _where(function: Any) -> str:
    return f"{function.__code__.co_filename}, line {function.__code__.co_firstlineno}"


@functools.lru_cache(maxsize=1)
@global_compiler_lock
def translated(function: Any, kinds: tuple[type, Any], symbol: str) -> Any:
    """Translate a function and all that it calls into one LLVM module, whose entry is named `symbol`."""
    _register_marked()
    bound = [type_of(kind) for kind in kinds[1]]
    if function.__code__.co_argcount > len(bound) + 2:
        raise rules.KernelError(f"{_where(function)}: a routine takes at most two arguments that are not bound.")
    collecting = gc.isenabled()
    gc.disable()  # It would walk numba's many small objects over and over.
    try:
        helper = _helper(function, (*bound, *[types.int64] * (function.__code__.co_argcount - len(bound))))
    finally:
        if collecting:
            gc.enable()
    result = helper.signature.return_type
    if result != types.none and not isinstance(result, types.Integer | types.Boolean):
        raise rules.KernelError(f"{_where(function)}: a routine returns a whole number or nothing, not {result}.")
    module, libraries = _entry(registry.cpu_target.target_context, helper, len(bound), symbol), [helper.library]
    for library in libraries:  # Callers come first, since a function that nothing calls yet is dropped.
        module.link_in(library._get_module_for_linking(), preserve=True)
        if isinstance(library, _Unlinked):
            libraries += [callee for callee in dict.fromkeys(library._linking_libraries) if callee not in libraries]
    for value in (*module.functions, *module.global_variables):
        if not value.is_declaration and value.name != symbol:
            value.linkage = "internal"  # Lets LLVM drop the arguments that a helper does not use.
    module.verify()
    return module


@global_compiler_lock
def machine_code(translation: Any, symbol: str, target: Any) -> bytes:
    """Optimise a `translation` for a `target` processor, and return it as an object file."""
    module, tuning = translation.clone(), binding.create_pipeline_tuning_options(speed_level=3)
    tuning.slp_vectorization = False
    passes = binding.create_pass_builder(target, tuning)
    passes.getModulePassManager().run(module, passes)
    # Such code would load here, and stop a process that has not imported numba.
    needs = [f.name for f in module.functions if f.is_declaration and f.name.startswith(("numba", "NRT", "_ZN", "Py"))]
    if needs:
        raise rules.KernelError(f"The kernel {symbol} needs numba's run time: {', '.join(needs)}.")
    return bytes(target.emit_object(module))


def _register_marked() -> None:
    """Tell numba of the functions and methods that were marked `@kernel` since the last call."""
    while decorators.marked:
        target = decorators.marked.pop()
        if inspect.isfunction(target):
            infer_global(target, types.Function(_template(target)))
        else:
            for name, member in inspect.getmembers(target):
                if inspect.isfunction(member) and not name.startswith("_") and member not in _methods:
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


@infer_getattr
class _Members(_Methods):
    key = Bound

    def generic_resolve(self, owner: Any, name: str) -> Any:
        return owner.members[name][0] if name in owner.members else super().generic_resolve(owner, name)
