"""Finds or makes a kernel's machine code, for a processor level that this one can run, and loads it."""

import ctypes
import functools
import os
import re
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from solver_core.jit import bounds, cache, code_hash

# An argument's class, and what else decides its code: its parts' kinds, or its dtype and dimensions.
Kind = tuple[type, Any]

_V2 = "cx16 popcnt sahf sse3 ssse3 sse4.1 sse4.2"
_V3 = f"{_V2} avx avx2 bmi bmi2 f16c fma lzcnt movbe xsave"
_V4 = f"{_V3} avx512f avx512bw avx512cd avx512dq avx512vl"
LEVELS = {"x86-64-v4": _V4, "x86-64-v3": _V3, "x86-64": "sse2"}
_RELOCATION = {"x86": "static", "ppc": "pic"}  # By the first letters of LLVM's name for a family of processors.

_addresses: dict[tuple[Callable[..., object], Kind], int] = {}
_loaded: dict[str, int] = {}
_lock = threading.Lock()
_shipping: list[Path] = []


class Processor(NamedTuple):
    """A processor to make machine code for, in LLVM's names."""

    cpu: str
    features: str = ""

    def target(self) -> Any:
        llvm = _llvm()
        target = llvm.Target.from_triple(llvm.get_process_triple())
        relocation = _RELOCATION.get(target.name[:3], "default")
        return target.create_target_machine(
            self.cpu, self.features, opt=3, reloc=relocation, codemodel="jitdefault", jit=True
        )


@functools.cache
def _llvm() -> Any:
    from llvmlite import binding

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    binding.add_symbol(bounds.REPORTER, ctypes.cast(bounds.report, ctypes.c_void_p).value)
    return binding


def processor_for(triple: str, cpu: str, features: dict[str, bool]) -> Processor:
    """Choose the highest x86-64 level whose every feature is there. Any other processor gets code of its own."""
    if triple.startswith(("arm64", "aarch64")):  # Every one has vectors, so shipped kernels fit them all.
        return Processor("apple-m1" if "apple" in triple else "generic")
    allowed = list(LEVELS)
    if (highest := os.environ.get("CANTOR_LAB_PROCESSOR", "")) in LEVELS:
        allowed = allowed[allowed.index(highest) :]
    for level in allowed if triple.startswith("x86_64") else ():
        if all(features.get(feature) for feature in LEVELS[level].split()):
            return Processor(level)
    switches = (f"+{name}" if present else f"-{name}" for name, present in sorted(features.items()))
    return Processor(cpu, ",".join(switches))


def system_of(triple: str) -> str:
    """Return LLVM's name for a system, less the release that it adds on macOS, which would tie kernels to one Mac."""
    return re.sub(r"(darwin|macosx?)[\d.]*", "darwin", triple)


@functools.cache
def this_processor() -> Processor:
    """Return the level that this machine's kernels are made for."""
    try:
        features = dict(_llvm().get_host_cpu_features())
    except RuntimeError:  # LLVM cannot tell on every system.
        features = {}
    return processor_for(_llvm().get_process_triple(), _llvm().get_host_cpu_name(), features)


@functools.cache
def _engine() -> Any:
    return _llvm().create_mcjit_compiler(_llvm().parse_assembly(""), this_processor().target())


def ship_into(folder: Path) -> None:
    """Have every kernel that is used from now on also written into `folder`, for all processor levels."""
    _shipping.append(folder)


def address_of(function: Callable[..., object], kinds: Kind) -> int:
    """Return the address of `function`'s machine code for bound arguments of these `kinds`, loading it if need be."""
    if (function, kinds) not in _addresses:
        with _lock:
            _addresses[function, kinds] = _load(function, kinds)
    return _addresses[function, kinds]


def _load(function: Callable[..., object], kinds: Kind) -> int:
    """Take a kernel from a cache or compile it, load it into this process, and return its address."""
    stamp, here = code_hash.kernel_stamp(function, kinds), this_processor()
    symbol = f"{function.__name__}_{stamp}"
    if symbol in _loaded:
        return _loaded[symbol]

    def name(processor: Processor) -> str:
        system = system_of(_llvm().get_process_triple())
        return f"{function.__name__}-{code_hash.kernel_stamp(stamp, system, processor)}"

    def code_for(processor: Processor) -> bytes:
        if (code := cache.load(name(processor))) is None:
            from solver_core.jit import backend

            code = backend.machine_code(backend.translated(function, kinds, symbol), symbol, processor.target())
            if backend.STAMP == code_hash.COMPILER:  # Else the compiler was replaced before it was first needed.
                cache.save(name(processor), code)
        return code

    for folder in _shipping:
        for processor in map(Processor, LEVELS) if here.cpu in LEVELS else [here]:
            cache.write(folder, name(processor), code_for(processor))
    _engine().add_object_file(_llvm().ObjectFileRef.from_data(code_for(here)))
    _engine().finalize_object()
    _loaded[symbol] = _engine().get_function_address(symbol)
    return _loaded[symbol]
