"""Checks that absorbing layers in 3D stay stable for 50,000 steps. It takes about five minutes.

Run it as `PYTHONPATH=scripts python3 benchmarks/long_runs.py`.
"""

import sys

from media import ABSORBING, CASE
from races import DIRECTORY, QUIET
from runner import call, read_csv


def largest_values(name: str, variables: int, top: str) -> list[float]:
    """Of rough data, at the start and after every 10,000 steps."""
    noise = ";".join(f"sin({37 + i}*x*y + {i}*x + 41*z^2)" for i in range(variables))
    call([], CASE, {
        **QUIET, **ABSORBING, "Boundary conditions/Front": top, "Equation/Name": name,
        "Mesh/Lower corner": -4.5, "Mesh/Upper corner": 4.5, "Mesh/Cells": 9,
        "Initial condition/Expression": noise, "Exact solution/Type": "none",
        "Time stepping/End time": 39000, "Output/History interval": 10000}, DIRECTORY)
    return [max(abs(float(value)) for key, value in row.items() if key[:4] in ("min_", "max_"))
            for row in read_csv(DIRECTORY / "history.csv")]


def main() -> None:
    for name, variables, top in (("acoustics", 4, "absorbing"), ("maxwell", 6, "absorbing"),
                                 ("elasticity", 9, "free surface")):
        sizes = largest_values(name, variables, top)
        print(name, *(f"{size:.2e}" for size in sizes), flush=True)
        if sizes[-1] > sizes[2] or sizes[2] > sizes[0] / 2:
            sys.exit(f"The layers do not damp {name}.")


if __name__ == "__main__":
    main()
