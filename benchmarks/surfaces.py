"""Curved surfaces in cut cells: against Meep, and their cost."""

import math
from collections.abc import Iterator
from functools import partial

import mie
import numpy as np
from media import ABSORBING, CASE, first_to_one_percent
from races import DIRECTORY, Run, in_meep, peak_memory, run
from runner import Settings, read_csv, table_header, table_row

LAYER = 6


def behind_sphere(times: mie.Array) -> list[float]:
    traces = [mie.in_time(partial(mie.behind_sphere, 1.9, 0.2 * i, -1.5), 0.45, times)
              for i in range(1, 6)]
    return list(np.transpose(traces).ravel())


def sphere(degree: int, across: int, layer: int = LAYER) -> Run:
    """The problem of meep_sphere.py, with that many cells across the room between the layers."""
    size = 2.4 / across
    height = int(np.ceil(3.8 / size))
    margin = layer * size
    each = run(CASE, {
        **ABSORBING, "Boundary conditions/Absorbing cells": layer, "Dimension": 3,
        "Equation/Permittivity": "if(x^2 + y^2 + z^2 < 1, 4, 1)", "Discretization/Degree": degree,
        "Mesh/Lower corner": f"{-1.2 - margin}, {-1.2 - margin}, {-1.7 - margin}",
        "Mesh/Upper corner": f"{1.2 + margin}, {1.2 + margin}, {height * size - 1.7 + margin}",
        "Mesh/Cells": f"{across + 2 * layer}, {across + 2 * layer}, {height + 2 * layer}",
        "Initial condition/Expression": "0; 0; 0; 0; 0; 0", "Exact solution/Type": "none",
        "Point sources/Locations": "0, 0, 1.9", "Point sources/Kind": "current",
        "Point sources/Amplitude": "0; 0; ricker(t - 10/3, 0.45)",
        "Time stepping/End time": 12.5,
        "Output/Probes": ";".join(f"{0.2 * i}, 0, -1.5" for i in range(1, 6))}, across)
    rows = read_csv(DIRECTORY / "probes.csv")
    exact = behind_sphere(np.array([float(row["time"]) for row in rows[::5]]))
    error = math.dist([float(row["magnetic_y"]) for row in rows], exact) / math.hypot(*exact)
    return each.with_error(error)


def sphere_against_meep() -> str:
    """A row for the table of media.against_meep()."""
    truth = behind_sphere(np.arange(126) / 10)
    rough = first_to_one_percent(partial(in_meep, "meep_sphere"), [20], truth)
    enough = 5 * math.ceil(4 * math.sqrt(rough.error / 0.01) - 0.2)
    theirs = first_to_one_percent(partial(in_meep, "meep_sphere"), (enough, enough + 5), truth)
    for across in (7, 8, 9):
        if (ours := sphere(4, across)).error <= 0.01:
            break
    return table_row("Sphere", 4, ours, f"{ours.total:.3g} s", theirs, f"{theirs.total:.3g} s",
                     f"{theirs.total / ours.total:.1f}" if ours.error <= 0.01 else "not reached")


def growth_with_cut_cells() -> Iterator[str]:
    """More discs or spheres in the same box, less the box without any."""
    yield from table_header("Maxwell, degree 3", "Cut cells", "Set-up for each", "Memory for each")
    for dimension, cells, period in ((2, 240, 12), (3, 36, 9)):
        empty: Settings = {
            "Dimension": dimension, "Mesh/Lower corner": 0, "Mesh/Upper corner": cells,
            "Discretization/Degree": 3, "Discretization/Method": "RKDG",
            "Initial condition/Expression": ";".join("0" * (3 * dimension - 3)),
            "Exact solution/Type": "none", "Time stepping/End time": 0.01}
        plain, plain_bytes = peak_memory(CASE, {**empty, "Equation/Permittivity": "1 + (x < 1)"},
                                         cells)
        ball = " + ".join(f"(mod({axis}, {period}) - {period / 2 + 0.1})^2"
                          for axis in "xyz"[:dimension]) + f" < {(period / 3)**2}"
        for room in ((f"x < {2 * period}", "1") if dimension == 2 else
                     (f"x < {period} && y < {period}", f"x < {3 * period}")):
            each, n_bytes = peak_memory(
                CASE, {**empty, "Equation/Permittivity": f"if({ball} && {room}, 4, 1)"}, cells)
            count = each.summary["cut_cells"]
            seconds = each.summary["seconds"]["setup"] - plain.summary["seconds"]["setup"]
            yield table_row(f"{dimension}D", count, f"{1e3 * seconds / count:.2g} ms",
                            f"{(n_bytes - plain_bytes) / count / 1e3:.0f} kB")
