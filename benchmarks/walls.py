"""Flows past curved and slanted walls: their errors, and their cost over a staircase."""

import math
from collections.abc import Iterator

import blunt_body
import numpy as np
from races import DIRECTORY, run
from ridg import Run as Results
from runner import Settings, table_header, table_row

END = "Time stepping/End time"
PITOT = 12.061  # Rayleigh's formula at Mach 3
# Billig (1967), in radii.
BILLIG = {"Cylinder": 0.386 * math.exp(4.67 / 9), "Sphere": 0.143 * math.exp(3.24 / 9)}
FREE_3D = "1.4; 3; 0; 0; 1"
# The nose of a quarter of it, up to where the flow is supersonic.
SPHERE: Settings = {
    "Dimension": 3, "Mesh/Lower corner": "-16/24, 0, 0", "Mesh/Upper corner": "-6/24, 14/24, 14/24",
    "Mesh/Cells": "10, 14, 14", "Mesh/Solid": "x^2 + y^2 + z^2 < 0.25", END: 1,
    "Boundary conditions/Bottom": "wall", "Boundary conditions/Back": "wall",
    "Boundary conditions/Front": "outflow", "Boundary conditions/Inflow expression": FREE_3D,
    "Initial condition/Expression": FREE_3D, "Output/Probes": "-0.5, 0, 0"}
BODIES: dict[str, Settings] = {"Cylinder": {"Mesh/Cells": "42, 48"}, "Sphere": SPHERE}


def nose(name: str, settings: Settings) -> tuple[float, float, float]:
    """The seconds, the pressure over the last tenth of the run, and the shock's distance."""
    each = run("cylinder", {**BODIES[name], **settings, "Output/Frames": 1}, 0)
    results = Results(DIRECTORY)
    frame, probe = results.frame(), results.probes[0]
    points = np.full((2000, frame.dim), 1e-3)
    points[:, 0] = np.linspace(frame.lower[0], -0.5, len(points))
    # The shock is as thick as the gas that it would leave uncompressed.
    pressure = np.clip(frame.at("pressure", points), 1, blunt_body.BEHIND_SHOCK)
    behind = np.nan_to_num((pressure - 1) / (blunt_body.BEHIND_SHOCK - 1), nan=1)
    return (each.total, float(probe["pressure"][probe["time"] > 0.9 * frame.time].mean()),
            float(behind.mean() * (-0.5 - frame.lower[0]) / 0.5))


def blunt_bodies() -> Iterator[str]:
    yield from table_header("Mach 3", "Pressure at the nose", "Stand-off in radii",
                            "On a fitted grid", "Billig", "Time over the staircase's")
    for name in BODIES:
        seconds, pressure, distance = nose(name, {})
        stairs: Settings = {**BODIES[name], "Mesh/Cut cells": "false"}
        cost = f"{seconds / run('cylinder', stairs, 0).total:.2f}" if name == "Cylinder" else ""
        yield table_row(name, f"{pressure / PITOT - 1:+.2%}", f"{distance:.3f}",
                        f"{blunt_body.stand_off(name == 'Sphere'):.3f}", f"{BILLIG[name]:.3f}",
                        cost)


def vortex() -> Iterator[str]:
    """The supersonic vortex between two arcs."""
    square = "max(x^2 + y^2, 0.81)"
    density = f"(1 + 0.2*2.25^2*(1 - 1/{square}))^2.5"
    state = f"{density}; 2.25*y/{square}; -2.25*x/{square}; ({density})^1.4/1.4"
    settings: Settings = {
        "Mesh/Lower corner": 0, "Mesh/Upper corner": 1.43, END: 2, "Output/Probes": "",
        "Mesh/Solid": "x^2 + y^2 < 1 || x^2 + y^2 > 1.384^2", "Exact solution/Type": "expression",
        "Exact solution/Expression": state, "Initial condition/Expression": state,
        "Boundary conditions/Inflow expression": state}
    meshes = (12, 24, 48, 96)
    yield from table_header("Vortex: L1 error of the density",
                            *(f"{cells} cells" for cells in meshes), "Order")
    for degree in (1, 2, 3):
        errors = [run("cylinder", {**settings, "Discretization/Degree": degree},
                      cells).summary["errors"]["density"]["l1"] for cells in meshes]
        yield table_row(f"Degree {degree}", *(f"{error:.1e}" for error in errors),
                        f"{-np.polyfit(np.log(meshes), np.log(errors), 1)[0]:.2f}")
