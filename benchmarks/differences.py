"""Pulses of sound: ridg against finite differences of order 8, to equal error, with set-up.

Both sides adjust a stored guess. To renew ridg's, try each degree with
`PYTHONPATH=scripts:python python3 benchmarks/differences.py MEDIUM`.
"""

import argparse
import math
from collections.abc import Iterator
from dataclasses import dataclass

import difference_runs
import numpy as np
from difference_runs import Scheme
from media import CASE, FACES
from pulses import PULSES, Pulse
from races import DIRECTORY, Run, run
from ridg import Run as Results
from runner import table_header, table_row
from spectral import reference


@dataclass(frozen=True)
class Contest:
    pulse: Pulse
    tolerance: float
    degree: int
    cells: int
    scheme: Scheme


CONTESTS = [
    Contest(PULSES["2D uniform"], 1e-2, 5, 68, Scheme(304, 395)),
    Contest(PULSES["2D uniform"], 1e-3, 6, 69, Scheme(416, 670)),
    Contest(PULSES["2D smooth"], 1e-2, 7, 53, Scheme(328, 345)),
    Contest(PULSES["2D smooth"], 1e-3, 7, 68, Scheme(448, 596)),
    Contest(PULSES["2D layered"], 1e-2, 4, 95, Scheme(296, 399, average="tapered")),
    Contest(PULSES["2D layered"], 1e-3, 5, 95, Scheme(416, 632, average="tapered")),
    Contest(PULSES["3D uniform"], 1e-2, 3, 22, Scheme(40, 29)),
    Contest(PULSES["3D uniform"], 1e-3, 5, 17, Scheme(56, 49)),
    Contest(PULSES["3D smooth"], 1e-2, 5, 14, Scheme(40, 25)),
    Contest(PULSES["3D smooth"], 1e-3, 6, 15, Scheme(56, 43)),
    Contest(PULSES["3D layered"], 1e-2, 4, 13, Scheme(32, 24, average="tapered")),
    Contest(PULSES["3D layered"], 1e-3, 5, 14, Scheme(52, 40, average="tapered"))]


def solve(pulse: Pulse, degree: int, cells: int) -> Run:
    """Probes read the polynomials themselves, where a frame is only linear between its points."""
    each = run(CASE, {
        "Discretization/Precision": "single",
        **{f"Boundary conditions/{face}": "periodic" for face in FACES},
        "Dimension": pulse.dimension, "Equation/Name": "acoustics",
        "Equation/Sound speed": pulse.speed, "Discretization/Degree": degree,
        "Initial condition/Expression": pulse.pressure + "; 0" * pulse.dimension,
        "Exact solution/Type": "none", "Time stepping/End time": pulse.end,
        "Output/Probes": ";".join(",".join(map(str, point)) for point in pulse.points)}, cells)
    values = np.array([probe["pressure"][-1] for probe in Results(DIRECTORY).probes])
    return Run(cells, {**each.summary, "errors": {
        "pressure": {"l2": reference(pulse).error(values)}}})


def coarsest(pulse: Pulse, tolerance: float, degree: int, cells: int) -> Run:
    """Runs are dear, and so it tries fewer cells only where the error promises success."""
    best, too_few = None, 0
    for _ in range(8):
        each = solve(pulse, degree, cells)
        if each.error <= tolerance:
            best = each
        else:
            too_few = cells
        # At these errors the waves' damping still counts, which falls faster than at order p + 1.
        cells = max(too_few + 1, math.ceil(cells * (each.error / tolerance)**(1 / (degree + 3))))
        if best and cells >= best.cells:
            break
    if best is None:
        raise SystemExit(f"Degree {degree} does not reach {tolerance} in {pulse.name}.")
    return best


def row(contest: Contest) -> str:
    pulse = contest.pulse
    ours = coarsest(pulse, contest.tolerance, contest.degree, contest.cells)
    theirs = difference_runs.cheapest(pulse, contest.tolerance, contest.scheme)
    seconds = difference_runs.seconds(pulse, theirs)
    return table_row(
        pulse.name, f"{100 * contest.tolerance:g} %",
        f"degree {contest.degree}, {ours.cells} cells, {ours.steps} steps, {ours.error:.1e}",
        f"{ours.total:.3g} s",
        f"{theirs.points} points, {theirs.steps} steps of order {theirs.order}, "
        f"{theirs.average + ', ' if pulse.heights else ''}"
        f"{difference_runs.error(pulse, theirs):.1e}",
        f"{seconds:.3g} s", f"{seconds / ours.total:.2g}")


def table() -> Iterator[str]:
    yield from table_header("Medium", "Error", "ridg", "With set-up", "Finite differences",
                            "With set-up", "Faster by")
    yield from map(row, CONTESTS)
    doubt = max(reference(pulse).doubt for pulse in PULSES.values())
    yield f"\nThe references differ by at most {doubt:.1e} from those of coarser grids."


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("medium", choices=list(PULSES))
    parser.add_argument("--degrees", nargs="+", type=int, default=range(3, 8))
    options = parser.parse_args()
    for contest in CONTESTS:
        for degree in options.degrees if contest.pulse.name == options.medium else ():
            cells = round(contest.cells * ((contest.degree + 1) / (degree + 1))**1.5)
            each = coarsest(contest.pulse, contest.tolerance, degree, cells)
            print(f"To {contest.tolerance:g} at degree {degree}: {each}; "
                  f"{each.total:.3g} s with set-up", flush=True)


if __name__ == "__main__":
    main()
