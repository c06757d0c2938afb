"""Compile the kernels that the explorer needs to WebAssembly: `python -m scripts.compile_engine`.

It needs `wasm-ld`, from lld. Commit what it writes: `static/engine.wasm`, and `static/engine.json`, which lists each
kernel's arguments, and the sizes of their arrays, for the scripts in `static/js/explorer/`.
"""

from __future__ import annotations

import hashlib
import inspect
import json
import os
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
_SOURCES = (
    *("rules/kernels/*.py", "streams.py", "jit.py", "networks/shortcuts.py"),
    *("engine/start.py", "engine/observables.py", "engine/stuck.py"),
)
_TARGET = "wasm32-unknown-unknown"
_MEMORY_BYTES = 2**25  # twice what the largest ring with the most shortcuts takes


def source_digest() -> str:
    """A digest of all that the result is made from."""
    paths = [Path(__file__), *(path for each in _SOURCES for path in sorted((ROOT / "voterdash").glob(each)))]
    return hashlib.sha256("".join(path.read_text(encoding="utf-8") for path in paths).encode()).hexdigest()


def kernels_with_examples() -> dict[str, tuple[Any, ...]]:
    """Each kernel, followed by arguments of the types that it takes."""
    import numpy as np

    from voterdash import Model
    from voterdash.engine import observables, start, stuck
    from voterdash.engine.simulation import Simulation
    from voterdash.networks.shortcuts import draw_shortcuts
    from voterdash.rules import CLASSIC_RULES
    from voterdash.rules.kernels.far import fill_far_counts
    from voterdash.rules.kernels.plan import Flips, empty_plan

    contacts, plan, word = Simulation(Model(), seed=1).contacts, empty_plan(), np.uint64(0)
    words, counts, sites, flags = (np.empty(0, each) for each in (np.uint64, np.int64, np.uint32, np.bool_))
    stretch = words, contacts, plan, 0, 0, Flips(word, counts, words)
    search = stuck.Search(0, contacts.offsets, contacts.ends, sites, flags, counts, words, words, words, sites, counts)
    return {name: (Model(rule=name).dynamics.kernel, *stretch) for name in CLASSIC_RULES} | {
        "fill_far_counts": (fill_far_counts, 0, 0.0, 0, words),
        "begin_search": (stuck.begin_search, search, words, word, word, counts),
        "wear_down": (stuck.wear_down, search, 0),
        "draw_shortcuts": (draw_shortcuts, 0, 0.0, word, sites, sites),
        "toss": (start.toss, words, word, 0),
        "shuffle_front": (start.shuffle_front, sites, word, 0),
        "divided": (observables.divided, words, word),
        "count_disagreements": (observables.count_disagreements, words, counts, word, counts),
        "count_ones": (observables.count_ones, words, counts),
    }


def sizes() -> dict[str, int]:
    """The constants that are compiled into the kernels, and that their caller must know."""
    from voterdash.engine.start import DIGITS
    from voterdash.rules.kernels.far import MOST_FAR
    from voterdash.rules.kernels.plan import SPARE_CELLS, empty_plan

    return {"spare_cells": SPARE_CELLS, "plan": len(empty_plan().site), "far_counts": MOST_FAR + 1, "digits": DIGITS}


def leaves(path: list[str], kind: Any) -> Iterator[tuple[list[str], str]]:
    """The numbers and arrays in an argument, in the order in which numba passes them, each with its type."""
    if fields := getattr(kind, "fields", None):
        for field, inner in zip(fields, kind.types, strict=True):
            yield from leaves([*path, field], inner)
    else:
        yield path, f"{kind.dtype}{'[]' * kind.ndim}" if hasattr(kind, "ndim") else str(kind)


def compile_kernel(name: str, kernel: Any, examples: list[Any]) -> tuple[bytes, list[Any]]:
    """An object file with the kernel under this name, and the `leaves` of its arguments."""
    import llvmlite.binding as llvm
    import numba

    types = tuple(map(numba.typeof, examples))
    options: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    compiled: Any = numba.njit(types, error_model="numpy", **options)(kernel.py_func)
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    machine = llvm.Target.from_triple(_TARGET).create_target_machine(cpu="mvp", opt=3, codemodel="default")
    module = llvm.parse_assembly(compiled.inspect_llvm(types))
    module.triple, module.data_layout = _TARGET, str(machine.target_data)
    entry = compiled.overloads[types].fndesc.mangled_name
    for value in (*module.functions, *module.global_variables):
        if value.name == entry:
            value.name = name
        elif not value.is_declaration:
            value.linkage = "internal"
    passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=3))
    passes.getModulePassManager().run(module, passes)
    parameters = zip(inspect.signature(kernel.py_func).parameters, types, strict=True)
    return machine.emit_object(module), [leaf for each, kind in parameters for leaf in leaves([each], kind)]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        # numba must not optimise for this machine, whose pointers are twice as wide. It reads these on import.
        os.environ.update(NUMBA_OPT="0", NUMBA_CPU_NAME="generic", NUMBA_CPU_FEATURES="", NUMBA_CACHE_DIR=folder)
        signatures = {}
        for name, (kernel, *examples) in kernels_with_examples().items():
            code, signatures[name] = compile_kernel(name, kernel, examples)
            Path(folder, f"{name}.o").write_bytes(code)
        exports = [f"--export={name}" for name in (*signatures, "__heap_base")]
        flags = ["--no-entry", "--import-undefined", "--strip-all", f"--initial-memory={_MEMORY_BYTES}"]
        objects = [f"{name}.o" for name in signatures]
        subprocess.run(["wasm-ld", *flags, *exports, *objects, "-o", "engine.wasm"], cwd=folder, check=True)
        (ROOT / "static/engine.wasm").write_bytes(Path(folder, "engine.wasm").read_bytes())
    manifest = {"source_digest": source_digest(), "signatures": signatures, "sizes": sizes()}
    (ROOT / "static/engine.json").write_text(json.dumps(manifest) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
