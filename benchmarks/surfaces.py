"""Curved surfaces in cut cells: against Meep, and their cost."""

from collections.abc import Iterator
from functools import partial

import mie
import numpy as np
from media import ABSORBING, CASE
from races import DIRECTORY, Run, peak_memory, run
from runner import Settings, read_csv, table_header, table_row

LAYER = 4


def behind_sphere() -> list[float]:
    traces = [mie.in_time(partial(mie.behind_sphere, 1.9, 0.2 * i, -1.5), 0.4, np.arange(131) / 10)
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
        "Point sources/Amplitude": "0; 0; ricker(t - 3.75, 0.4)", "Time stepping/End time": 13,
        "Output/Probes": ";".join(f"{0.2 * i}, 0, -1.5" for i in range(1, 6)),
        "Output/Probe interval": 0.1}, across)
    values = [float(row["magnetic_y"]) for row in read_csv(DIRECTORY / "probes.csv")]
    return Run(across, {**each.summary, "values": values})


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
