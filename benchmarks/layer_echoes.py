"""Prints what absorbing faces return, for the table in doc/waves.md. It takes about two minutes.

Run it as `PYTHONPATH=scripts python3 benchmarks/layer_echoes.py`, with NumPy.
"""

import math

import numpy as np
import numpy.typing as npt
from media import CASE, FACES
from races import DIRECTORY, QUIET
from runner import call, read_csv, table_header, table_row

Array = npt.NDArray[np.float64]
ANGLES = (20, 45, 60, 70, 75)
LAYER, GAP = 10, 2


def exact(dimension: int, distance: float, period: float, times: Array) -> Array:
    """The pressure from a volume rate of ricker(t - 1.5 period, 1 / period)."""
    step = 0.004
    delays = distance * (np.cosh(step * np.arange(0.5, 3000)) if dimension == 2 else np.ones(1))
    s = np.pi * ((times[:, None] - delays) / period - 1.5)
    rate = (2 * np.pi / period * s * (2 * s * s - 3) * np.exp(-s * s)).sum(axis=1)
    return np.asarray(rate * (step / (2 * np.pi) if dimension == 2 else 1 / (4 * np.pi * distance)))


def echoes(dimension: int, period: float, predictor: str) -> list[float]:
    """On the axis of a channel, as shares of the peak. Walls mirror it about the source."""
    distances = [2 * (LAYER + GAP) * math.tan(math.radians(angle)) for angle in ANGLES]
    cells = ",".join(map(str, [math.ceil(distances[-1]) + GAP + LAYER]
                         + [GAP + LAYER] * (dimension - 1)))
    zeros = ",0" * (dimension - 1)
    call([], CASE, {
        **QUIET, "Dimension": dimension, "Equation/Name": "acoustics",
        **{f"Boundary conditions/{face}": ("wall", "absorbing")[i % 2]
           for i, face in enumerate(FACES)},
        "Discretization/Degree": 3,
        "Boundary conditions/Absorbing cells": LAYER, "Discretization/Predictor": predictor,
        "Mesh/Upper corner": cells, "Mesh/Cells": cells, "Exact solution/Type": "none",
        "Initial condition/Expression": "0" + "; 0" * dimension,
        "Point sources/Kind": "volume", "Point sources/Locations": "0" + zeros,
        "Point sources/Amplitude": f"ricker(t - {1.5 * period}, {1 / period})/{2**dimension}",
        "Output/Probes": ";".join(f"{distance}{zeros}" for distance in distances),
        "Output/Probe interval": period / 20,
        "Time stepping/End time": distances[-1] + 2.5 * period + 10}, DIRECTORY)
    rows = read_csv(DIRECTORY / "probes.csv")
    shares = []
    for number, distance in enumerate(distances, 1):
        times, found = np.array([(float(row["time"]), float(row["pressure"]))
                                 for row in rows if int(row["probe"]) == number]).T
        right = exact(dimension, distance, period, times)
        shares.append(float(abs(found - right).max() / abs(right).max()))
    return shares


def main() -> None:
    print(*table_header("Box", "Steps", "Cells per wavelength", *map(str, ANGLES)), sep="\n")
    for dimension, periods in ((2, (10, 40, 500)), (3, (10, 100))):
        for predictor, steps in (("implicit", "long"), ("sub-steps", "short")):
            for period in periods:
                shares = (f"{100 * share:.2f}" for share in echoes(dimension, period, predictor))
                print(table_row(f"{dimension}D", steps, period, *shares), flush=True)


if __name__ == "__main__":
    main()
