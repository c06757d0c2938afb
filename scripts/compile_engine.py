"""Compile the kernels that the explorer needs to WebAssembly: `python -m scripts.compile_engine`.

It needs `wasm-ld`, from lld. Commit what it writes: `static/engine.wasm`, and `static/engine.json`, which says what
each kernel takes and gives, for the scripts in `static/js/explorer/`.
"""

from __future__ import annotations

import ast
import hashlib
import inspect
import json
import os
import re
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
_SOURCES = (
    *("jit.py", "streams.py", "rules/kernels/*.py", "engine/start.py", "engine/observables.py", "engine/stuck.py"),
    *(
        "networks/*modes.py",
        "networks/shortcuts.py",
        "networks/distances.py",
        "networks/graph.py",
        "networks/layout.py",
    ),
    *("topologies/degrees.py", "theory/formulas.py", "live/distances.py"),
    *("analysis/scale_formulas.py", "analysis/decay.py", "analysis/histograms.py"),
)
_COMPILING = {"kernel", "loop", "helper", "inlined", "intrinsic"}
_TARGET = "wasm32-unknown-unknown"
_MEMORY_BYTES = 2**26  # twice what two of the largest rings with the most shortcuts take


def source_digest() -> str:
    """A digest of all that the result is made from: this script, and the kernels with their constants and tuples."""
    pieces = [Path(__file__).read_text(encoding="utf-8")]
    for path in (path for each in _SOURCES for path in sorted((ROOT / "voterdash").glob(each))):
        lines = path.read_text(encoding="utf-8").splitlines()
        for node in filter(_is_compiled, ast.parse("\n".join(lines)).body):
            pieces += lines[node.lineno - 1 : node.end_lineno]
    return hashlib.sha256("\n".join(pieces).encode()).hexdigest()


def _is_compiled(node: ast.stmt) -> bool:
    if isinstance(node, ast.FunctionDef):
        return bool(_COMPILING.intersection(map(ast.unparse, node.decorator_list)))
    return (
        "NamedTuple" in map(ast.unparse, node.bases) if isinstance(node, ast.ClassDef) else isinstance(node, ast.Assign)
    )


def kernels_with_examples() -> dict[str, tuple[Any, ...]]:
    """Each kernel under its name in the browser, followed by arguments of the types that it takes."""
    import numpy as np

    from voterdash import Model
    from voterdash.analysis import decay, histograms, scale_formulas
    from voterdash.dashboard.explorer.declarations import kernel_name
    from voterdash.engine import observables, start, stuck
    from voterdash.engine.simulation import Simulation
    from voterdash.live import distances as live_distances
    from voterdash.networks import distances, graph, layout, modes, ring_modes, shortcuts, torus_modes
    from voterdash.rules.formula import parse
    from voterdash.rules.kernels import facts, far, majority, plan, q_voter, table, voter
    from voterdash.theory import formulas
    from voterdash.topologies import degrees

    types = np.uint64, np.int64, np.uint32, np.bool_, np.float64, np.complex128
    word, (words, counts, sites, flags, floats, complexes) = np.uint64(0), (np.empty(0, each) for each in types)
    pairs, rows, apart = (np.empty((0, 0), each) for each in (np.uint32, np.float64, np.uint16))
    stretch = words, Simulation(Model(), seed=1).contacts, plan.empty_plan(), 0, 0, plan.Flips(word, counts, words)
    loops = [voter.advance, q_voter.advance, table.advance, table.advance_complete]
    loops += [majority.advance_ring, majority.advance_graph, majority.advance_complete]
    search = stuck.Search(0, sites, sites, sites, flags, counts, words, words, words, sites, counts)
    pair_search, samples = distances.Search(sites, sites, counts, counts, counts), np.empty((0, 0, 0), np.uint32)
    program, known = parse("x").program(0, 0, 1), facts.Facts(facts.Side(0.0, 0), facts.Side(0.0, 0), 0, 0, 0)
    ring, torus, crowd = (
        ring_modes.ring_of(9, 0.0, 1),
        torus_modes.Torus(3, 2),
        formulas.Crowd(0, 0.0, 0, 0.0, 0.0, 0.0),
    )
    summed = modes.Modes(0.0, ring, torus, floats, floats, rows, 0.0)
    others: list[tuple[Any, ...]] = [
        # Networks, starts and rules
        (shortcuts.draw_shortcuts, 0, 0.0, word, sites, sites),
        (torus_modes.list_torus_links, 0, 0, pairs),
        (graph.file_links, pairs, sites, sites),
        (degrees.most_degree, 0, 0.0, 0),
        (ring_modes.shortcut_probability, 0.0, 0.0, 0),
        (layout.place_in_crowd, 0, 0),
        (start.toss, words, word, 0),
        (start.shuffle_front, sites, word, 0),
        (far.fill_far_counts, 0, 0.0, 0, words),
        (table.place_rows, sites),
        (table.fill_table, program, 0.0, sites, words),
        (facts.find_facts, program, counts, counts),
        (facts.find_tolerance, program, 0, 0, 0),
        (facts.can_stick, known, False, 0, 0, known),
        (facts.own_noise_of, known),
        (facts.is_contrarian, program, 0),
        # Measuring
        (stuck.begin_search, search, words, word, word, counts),
        (stuck.wear_down, search, 0),
        (observables.divided, words, word),
        (observables.count_ones, words, counts),
        (observables.count_disagreements, words, counts, word, counts),
        (observables.count_listed, words, pairs, counts, word, counts),
        (distances.fill_distance_table, sites, sites, 0, sites, sites, apart),
        (distances.sort_pairs, apart, counts, pairs),
        (distances.sample_pairs, sites, sites, pair_search, samples, counts, 0),
        (live_distances.reach_at, 0, 0.0, 0.0),
        (live_distances.passing_moment, 0, 0, 0),
        (histograms.bin_edge, 0, 0),
        # The fit of ξ
        (decay.fill_distances, 0, 0.0, counts),
        (decay.first_far_distance, 0),
        (decay.background_of, floats),
        (decay.find_signal, floats, floats, 0.0, 0),
        (decay.fit_decay, 0, floats, floats, 0.0),
        # The closed forms
        (ring_modes.ring_of, 0.0, 0.0, 0),
        (ring_modes.lowest_ring_rate, ring),
        (ring_modes.list_ring_modes, ring, floats, floats, rows),
        (torus_modes.lowest_torus_rate, torus),
        (torus_modes.count_torus_rates, torus),
        (torus_modes.add_torus_modes, torus, 0, floats, rows, floats, floats, rows),
        (modes.find_slowest_rate, summed, 0.0, floats, complexes),
        (formulas.fill_disagreement, summed, 0.0, 0.0, floats, floats, complexes, rows),
        (formulas.fill_stationary, 0.0, 0, 0.0, 0.0, floats, complexes, floats),
        (formulas.settling_time_of, 0.0, 0.0),
        (formulas.decay_length, 0.0, 0, 0.0, False),
        (formulas.crowd_rates, crowd),
        (formulas.crowd_means, crowd, 0.0, 0.0),
        # The scales
        (scale_formulas.ring_length, 0.0, 0, 0.0, False),
        (scale_formulas.ring_plateau_rate, 0, 0.0, 0, False),
        (scale_formulas.quenched_ordering_time, 0.0, 0, 0.0, 0.0),
        (scale_formulas.graph_plateau_rate, 0.0, 0.0),
        (scale_formulas.plateau_time_of, 0.0, 0.0),
        (scale_formulas.restoring_time, 0.0, 0.0),
        (scale_formulas.broken_up_length, 0.0, 0.0),
        (facts.find_slowness, program, 0),
        (facts.guess_domain_size, 0, 0.0, 0),
        (facts.guess_ordering_time, 0.0, 0.0, 0),
    ]
    return {kernel_name(each): (each, *stretch) for each in loops} | {each[0].__name__: each for each in others}


def work_arrays() -> dict[str, Any]:
    """The room that the update loops need besides the spins."""
    from voterdash.rules.kernels import plan

    arrays = [(name, str(array.dtype), len(array)) for name, array in plan.empty_plan()._asdict().items()]
    return {"spare_cells": plan.SPARE_CELLS, "plan": arrays}


def returned(kind: Any) -> Any:
    """The type of a result: a number's name, a list for a tuple, or the `fields` of a named tuple."""
    if fields := getattr(kind, "fields", None):
        return {"fields": list(zip(fields, map(returned, kind.types), strict=True))}
    return list(map(returned, kind.types)) if hasattr(kind, "types") else str(kind)


def leaves(path: list[str], kind: Any) -> Iterator[tuple[list[str], str]]:
    """The numbers and arrays in an argument, in the order in which numba passes them, each with its type."""
    if fields := getattr(kind, "fields", None):
        for field, inner in zip(fields, kind.types, strict=True):
            yield from leaves([*path, field], inner)
    else:
        yield path, f"{kind.dtype}{'[]' * kind.ndim}" if hasattr(kind, "ndim") else str(kind)


def compile_kernel(name: str, kernel: Any, examples: list[Any]) -> tuple[bytes, dict[str, Any]]:
    """An object file with the kernel under this name, and what the kernel takes and gives."""
    import llvmlite.binding as llvm
    import numba

    function, types = getattr(kernel, "py_func", kernel), tuple(map(numba.typeof, examples))
    options: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    compiled: Any = numba.njit(types, error_model="numpy", **options)(function)
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    machine = llvm.Target.from_triple(_TARGET).create_target_machine(cpu="mvp", opt=3, codemodel="default")
    # numba pickles each exception with the path of its source file, and the scripts only ask whether there was one.
    code = re.sub(
        r'^(@"?\.const\.pickledata.* x i8\]) c".*"', r"\1 zeroinitializer", compiled.inspect_llvm(types), flags=re.M
    )
    module = llvm.parse_assembly(code)
    module.triple, module.data_layout = _TARGET, str(machine.target_data)
    entry = compiled.overloads[types].fndesc.mangled_name
    for value in (*module.functions, *module.global_variables):
        if value.name == entry:
            value.name = name
        elif not value.is_declaration:
            value.linkage = "internal"
    passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=3))
    passes.getModulePassManager().run(module, passes)
    parameters = zip(inspect.signature(function).parameters, types, strict=True)
    takes = [leaf for each, kind in parameters for leaf in leaves([each], kind)]
    return machine.emit_object(module), {
        "takes": takes,
        "gives": returned(compiled.overloads[types].signature.return_type),
    }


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
    manifest = {"source_digest": source_digest(), "signatures": signatures, "work_arrays": work_arrays()}
    (ROOT / "static/engine.json").write_text(json.dumps(manifest) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
