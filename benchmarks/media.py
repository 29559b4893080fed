"""Waves with materials, a source, absorbing faces and probes."""

import math
import random
from collections.abc import Callable, Iterable, Iterator
from functools import partial

import mie
import numpy as np
from races import DIRECTORY, Run, at_limit, first_accurate, in_meep, run
from runner import Settings, read_csv, table_header, table_row

CASE = "maxwell_cavity"
FACES = ("Left", "Right", "Bottom", "Top", "Back", "Front")
ABSORBING: Settings = {f"Boundary conditions/{face}": "absorbing" for face in FACES}


def whole(each: Run) -> float:
    return each.total + float(each.summary["seconds"]["output"])


def boxes() -> Iterator[tuple[str, int, Settings, Settings]]:
    """The name, the cells per side, the empty box and the real one."""
    dice = random.Random(1)
    for dimension, degree, cells, steps in ((2, 3, 200, 200), (2, 5, 160, 160), (3, 3, 52, 45)):
        rest = "; 0" * dimension
        empty: Settings = {
            "Dimension": dimension, "Equation/Name": "acoustics", "Mesh/Upper corner": cells,
            "Discretization/Degree": degree, "Time stepping/End time": 0.8 * steps,
            "Initial condition/Expression": "x" + rest, "Exact solution/Type": "none"}
        probes = [",".join(f"{dice.uniform(10, cells - 10):.2f}" for _ in range(dimension))
                  for _ in range(100)]
        real: Settings = {
            **empty, **ABSORBING, "Initial condition/Expression": "0" + rest,
            "Equation/Sound speed": f"if(y < {cells // 2}, 1, 0.6)",
            "Equation/Density": f"if(y < {cells // 2}, 2, 1)",
            "Point sources/Locations": ",".join([f"{0.4 * cells}"] * dimension),
            "Point sources/Amplitude": "ricker(t - 18, 1/12)" + rest,
            "Output/Probes": ";".join(probes), "Output/Probe interval": 0.5}
        yield f"{dimension}D, degree {degree}, {cells} cells per side", cells, empty, real


def against_the_empty_box() -> Iterator[str]:
    yield from table_header("Acoustics, with set-up and output", "Steps", "RIDG", "Empty box",
                            "Share of its speed", "RKDG", "RIDG faster by")
    for name, cells, empty, real in boxes():
        limit = at_limit("RKDG", CASE, empty)["Time stepping/CFL"]
        ours, plain, theirs = (run(CASE, settings, cells) for settings in (
            real, empty, {**real, "Discretization/Method": "RKDG", "Time stepping/CFL": limit}))
        yield table_row(name, ours.steps,
                        f"{whole(ours):.2f} s", f"{whole(plain):.2f} s",
                        f"{whole(plain) / whole(ours):.2f}", f"{whole(theirs):.1f} s",
                        f"{whole(theirs) / whole(ours):.2f}")


def scatter(shape: str, degree: int, per_unit: int, layer: int = 8) -> Run:
    """The problem of meep_scatterer.py."""
    margin = layer / per_unit
    inside = "abs(x) < 1 && abs(y) < 1" if shape == "block" else "x^2 + y^2 < 1"
    each = run(CASE, {
        **ABSORBING, "Boundary conditions/Absorbing cells": layer, "Dimension": 2,
        "Equation/Permittivity": f"if({inside}, 4, 1)", "Discretization/Degree": degree,
        "Mesh/Lower corner": f"{-3 - margin}, {-2 - margin}",
        "Mesh/Upper corner": f"{3 + margin}, {2 + margin}",
        "Mesh/Cells": f"{6 * per_unit + 2 * layer}, {4 * per_unit + 2 * layer}",
        "Initial condition/Expression": "0; 0; 0", "Exact solution/Type": "none",
        "Point sources/Locations": "-2.4, 0.3", "Time stepping/End time": 12,
        "Point sources/Amplitude": "0; 0; ricker(t - 1.5, 1)", "Output/Probe interval": 0.05,
        "Output/Probes": ";".join(f"2.6, {0.4 * i - 1.4}" for i in range(8))}, per_unit)
    values = [float(row["magnetic_z"]) for row in read_csv(DIRECTORY / "probes.csv")]
    return Run(per_unit, {**each.summary, "values": values})


def behind_disc() -> list[float]:
    """The exact values of scatter()."""
    traces = [mie.in_time(partial(mie.behind_disc, -2.4 + 0.3j, complex(2.6, 0.4 * i - 1.4)), 1,
                          np.arange(241) / 20) for i in range(8)]
    return list(np.transpose(traces).ravel())


def first_to_one_percent(attempt: Callable[[int], Run], sizes: Iterable[int],
                         exact: list[float]) -> Run:
    return first_accurate(attempt, sizes, lambda each: math.dist(each.summary["values"], exact)
                          / math.hypot(*exact), 0.01)


def in_meep_behind(shape: str, resolution: int) -> Run:
    return in_meep("meep_scatterer", resolution, shape)


def against_meep() -> Iterator[str]:
    yield from table_header("Behind a dielectric, to 1 %; cells per unit", "Degree", "RIDG",
                            "With set-up", "Meep", "With set-up", "Faster by")
    for shape in ("block", "disc"):
        truth = scatter(shape, 5, 16, 20).summary["values"] if shape == "block" else behind_disc()
        meep = partial(in_meep_behind, shape)
        enough = 4 * math.ceil(20 * math.sqrt(first_to_one_percent(meep, [80], truth).error / 0.01))
        theirs = first_to_one_percent(meep, (enough, enough + 16), truth)
        tries = {degree: first_to_one_percent(partial(scatter, shape, degree),
                                              (4, 5, 6, 8, 12, 16, 24, 32, 40), truth)
                 for degree in (4, 5)}
        degree, ours = min(tries.items(), key=lambda item: (item[1].error > 0.01, item[1].total))
        yield table_row(shape.capitalize(), degree, ours, f"{ours.total:.3g} s", theirs,
                        f"{theirs.total:.3g} s",
                        f"{theirs.total / ours.total:.0f}" if ours.error <= 0.01 else "not reached")
