"""Checks that absorbing layers in 3D stay stable for 50,000 steps, and with guides for 20,000.

It takes about twenty minutes.

Run it as `PYTHONPATH=scripts python3 benchmarks/long_runs.py`.
"""

import sys

from media import ABSORBING, CASE
from races import DIRECTORY, QUIET
from runner import Settings, call, read_csv, result

SOLID: Settings = {"Equation/Name": "elasticity", "Equation/P speed": 1, "Equation/S speed": 0.55}
SHORT_STEPS: Settings = {
    "Discretization/Predictor": "sub-steps", "Boundary conditions/Absorbing cells": 8,
    "Boundary conditions/Back": "periodic", "Boundary conditions/Front": "periodic",
    "Mesh/Upper corner": "10, 10, 2", "Mesh/Cells": "10, 10, 3", "Time stepping/End time": 4000,
    "Output/History interval": 500}
GUIDES: dict[str, Settings] = {
    "plate": {**SOLID, "Boundary conditions/Back": "free surface"},
    "Vp/Vs of 8": {**SOLID, "Equation/S speed": 0.125},
    "fluid on solid": {**SOLID, "Equation/S speed": "if(z > 0, 0, 0.55)",
                       "Equation/P speed": "if(z > 0, 0.4, 1)"},
    "soil on rock": {**SOLID, "Equation/S speed": "if(z > 0, 0.1, 0.55)",
                     "Equation/P speed": "if(z > 0, 0.3, 1)"},
    "light in a slab": {"Equation/Name": "maxwell", "Boundary conditions/Front": "wall",
                        "Equation/Permittivity": "if(z > 0, 12, 1)"},
    "open solid": {**SOLID, **SHORT_STEPS},
    "open vacuum": {"Equation/Name": "maxwell", **SHORT_STEPS}}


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


def energies(guide: Settings) -> list[float]:
    """In a corner of a guide that runs into two layers, after every 2,000 steps."""
    variables = 6 if guide["Equation/Name"] == "maxwell" else 9
    pulse = "exp(-(x - 0.3)^2 - (y - 0.2)^2)*(1 + sin(3*z))"
    call([], CASE, {
        **QUIET, **ABSORBING, "Boundary conditions/Left": "wall",
        "Boundary conditions/Bottom": "wall", "Boundary conditions/Back": "wall",
        "Boundary conditions/Front": "free surface", "Boundary conditions/Absorbing cells": 4,
        "Discretization/Degree": 3, "Discretization/Predictor": "implicit",
        "Mesh/Lower corner": "0, 0, -1", "Mesh/Upper corner": "7, 7, 1", "Mesh/Cells": "7, 7, 2",
        "Initial condition/Expression": ";".join([pulse] * 3 + ["0"] * (variables - 3)),
        "Exact solution/Type": "none", "Time stepping/End time": 20000,
        "Output/History interval": 2000, **guide}, DIRECTORY)
    if "Mesh/Cells" not in guide and result(DIRECTORY / "summary.json")["steps"] < 20000:
        sys.exit("The run is too short.")
    return [float(row["energy"]) for row in read_csv(DIRECTORY / "history.csv")]


def main() -> None:
    for name, guide in GUIDES.items():
        sizes = energies(guide)
        print(name, *(f"{size:.2e}" for size in sizes), flush=True)
        if sizes[-1] > 1.01 * sizes[len(sizes) // 2] or sizes[-1] > sizes[0] / 2:
            sys.exit(f"The layers do not damp the {name}.")
    for name, variables, top in (("acoustics", 4, "absorbing"), ("maxwell", 6, "absorbing"),
                                 ("elasticity", 9, "free surface")):
        sizes = largest_values(name, variables, top)
        print(name, *(f"{size:.2e}" for size in sizes), flush=True)
        if sizes[-1] > sizes[2] or sizes[2] > sizes[0] / 2:
            sys.exit(f"The layers do not damp {name}.")


if __name__ == "__main__":
    main()
