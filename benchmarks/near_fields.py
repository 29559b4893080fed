"""Prints the errors four cells from a point source, for the table in doc/waves.md.

Run it as `PYTHONPATH=scripts python3 benchmarks/near_fields.py [2 | 3]`, with NumPy. The reference
is the same problem on a finer mesh, where the probes are 12 cells away, and in 3D 8. The rows of 2D
take a minute, and those of 3D about twenty.
"""

import sys

import numpy as np
import numpy.typing as npt
from media import CASE, FACES
from races import DIRECTORY, QUIET
from runner import Settings, call, read_csv, table_header, table_row

Array = npt.NDArray[np.float64]
HALF_WIDTHS = {2: 7, 3: 5}
PULSE = "exp(-((t - 20)/7)^2)"
STEP = "(1 + tanh((t - 25)/7))"

# The law, the kind, and the fields that are measured apart.
SOURCES = (("acoustics", "volume", "pressure", "velocity"),
           ("acoustics", "force", "pressure", "velocity"),
           ("maxwell", "current", "magnetic", "electric"),
           ("elasticity", "force", "velocity", "stress"),
           ("elasticity", "moment", "velocity", "stress"))
PLACES = ("inside", "wall", "free surface", "interface")
# Right on such a plane, these make no field.
SILENT = (("acoustics", "volume", "free surface"), ("elasticity", "force", "wall"))


def material(law: str, above: str) -> Settings:
    """The speed is 1 below, and a half where the condition `above` holds."""
    if law == "maxwell":
        return {"Equation/Permittivity": f"if({above}, 4, 1)"}
    speed = f"if({above}, 0.5, 1)"
    return {"Equation/Density": f"if({above}, 0.4, 1)",
            **({"Equation/Sound speed": speed} if law == "acoustics" else
               {"Equation/P speed": speed, "Equation/S speed": f"0.55*{speed}"})}


def probes_around(point: Array, has_top: bool) -> Array:
    """On the sphere of four cells: scattered, along the axes, and just under the plane."""
    dimension = len(point)
    directions = np.vstack([np.random.default_rng(1).normal(size=(60, dimension)),
                            np.eye(dimension), -np.eye(dimension)])
    probes = point + 4.001 * directions / np.linalg.norm(directions, axis=1, keepdims=True)
    along = probes[abs(directions[:, :-1]).sum(axis=1) > 0][::4] - point
    along[:, -1] = 0
    along = point + 4.001 * along / np.linalg.norm(along, axis=1, keepdims=True)
    along[:, -1] = -1e-6
    probes = np.vstack([probes, along]) - 1e-7
    return np.asarray(probes[probes[:, -1] < 0] if has_top else probes)


def traces(law: str, kind: str, place: str, point: Array, refinement: int) -> dict[str, Array]:
    dimension = len(point)
    half = HALF_WIDTHS[dimension]
    has_top = place in ("wall", "free surface")
    upper = [half] * (dimension - 1) + [0 if has_top else half]
    count = {"volume": 1, "moment": dimension * (dimension + 1) // 2}.get(kind, dimension)
    variables = {"acoustics": dimension + 1, "maxwell": 3 * dimension - 3,
                 "elasticity": dimension * (dimension + 3) // 2}[law]
    signal = STEP if kind == "moment" else PULSE
    call([], CASE, {
        **QUIET, "Dimension": dimension, "Equation/Name": law, "Discretization/Degree": 3,
        **material(law, "xyz"[dimension - 1] + " > 0" if place == "interface" else "0"),
        **{f"Boundary conditions/{face}": "inflow" for face in FACES},
        **({f"Boundary conditions/{FACES[2 * dimension - 1]}": place} if has_top else {}),
        "Boundary conditions/Inflow expression": ";".join("0" * variables),
        "Initial condition/Expression": ";".join("0" * variables), "Exact solution/Type": "none",
        "Mesh/Lower corner": -half, "Mesh/Upper corner": ",".join(map(str, upper)),
        "Mesh/Cells": ",".join(str(refinement * (end + half)) for end in upper),
        "Point sources/Kind": kind, "Point sources/Locations": ",".join(map(str, point)),
        "Point sources/Amplitude":
            ";".join(f"{factor}*{signal}" for factor in (1, -0.7, 0.5, 0.4, -0.6, 0.3)[:count]),
        "Output/Probes": ";".join(",".join(map(str, at)) for at in probes_around(point, has_top)),
        "Output/Probe interval": 1, "Time stepping/End time": 50}, DIRECTORY)
    rows = read_csv(DIRECTORY / "probes.csv")
    return {name: np.array([float(row[name]) for row in rows]) for name in rows[0]}


def errors(source: tuple[str, str, str, str], place: str, dimension: int) -> Array:
    """The largest in each field over its peak, for a source on the plane and for some below."""
    law, kind, *fields = source
    points = [(0, 0, 0), (0.4, 0.3, -0.4), (0.5, 0.5, -1.4)][:5 - dimension]
    shares = []
    for point in points:
        if point[-1] == 0 and (law, kind, place) in SILENT:
            continue
        found, right = (traces(law, kind, place, np.array(point[-dimension:], float), refinement)
                        for refinement in (1, 5 - dimension))
        shares.append([max(abs(found[name] - right[name]).max() for name in names)
                       / max(abs(right[name]).max() for name in names)
                       for names in ([name for name in right if name.startswith(field)]
                                     for field in fields)])
    return np.asarray(np.max(shares, axis=0))


def main() -> None:
    print(*table_header("Box", "Source", "Fields", *map(str.capitalize, PLACES)), sep="\n")
    for dimension in map(int, sys.argv[1:] or (2, 3)):
        for source in SOURCES:
            cells = ("" if (source[0], place) == ("maxwell", "free surface") else
                     ", ".join(f"{100 * share:.1f}" for share in errors(source, place, dimension))
                     for place in PLACES)
            print(table_row(f"{dimension}D", f"`{source[1]}`", ", ".join(source[2:]), *cells),
                  flush=True)


if __name__ == "__main__":
    main()
