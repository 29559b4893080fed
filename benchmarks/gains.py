"""Waves in smooth and in uniform media, against the last release and with set-up.

Both sides take the same meshes, and so have the same error: the table shows how far their probes
lie apart. Each counts with its best mesh. RIDG_RELEASED names the released program, and arguments
choose the rows whose names contain one of them. Run it as
`PYTHONPATH=scripts:python python3 benchmarks/gains.py`.
"""

import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from media import CASE, FACES
from pulses import PULSES, Pulse
from races import DIRECTORY, QUIET, Run, released
from runner import PROGRAM, Settings, call, result, table_header, table_row

TURNS = 3


@dataclass(frozen=True)
class Contest:
    name: str
    pulse: Pulse
    meshes: tuple[tuple[int, int], ...]  # the degree and the cells, for an error of about 1 %
    is_solid: bool = False

    def settings(self, degree: int, cells: int) -> Settings:
        pulse = self.pulse
        law: Settings = {"Equation/Name": "acoustics", "Equation/Sound speed": pulse.speed}
        if self.is_solid:
            law = {"Equation/Name": "elasticity", "Equation/P speed": pulse.speed,
                   "Equation/S speed": f"0.55*({pulse.speed})",
                   "Equation/Density": "1 + 0.2*sin(2*pi*(x + z))"}
        return {
            **QUIET, **law, **{f"Boundary conditions/{face}": "periodic" for face in FACES},
            "Dimension": pulse.dimension, "Mesh/Cells": cells, "Discretization/Degree": degree,
            "Initial condition/Expression":
                pulse.pressure + "; 0" * (8 if self.is_solid else pulse.dimension),
            "Exact solution/Type": "none", "Time stepping/End time": pulse.end,
            "Output/Probes": ";".join(",".join(map(str, point)) for point in pulse.points[:100])}


CONTESTS = [
    Contest("Smooth, 2D sound", PULSES["2D smooth"], ((6, 63), (7, 53))),
    Contest("Smooth, 3D solid", PULSES["3D smooth"], ((4, 18), (5, 14)), True),
    Contest("Uniform, 2D sound", PULSES["2D uniform"], ((5, 68),)),
    Contest("Uniform, 3D sound", PULSES["3D uniform"], ((5, 17),))]


def solve(program: Path, settings: Settings) -> tuple[float, list[float]]:
    """The seconds, and the first variable at the probes in the end."""
    call(["--threads", "1"], CASE, settings, DIRECTORY, program=program)
    rows = np.loadtxt(DIRECTORY / "probes.csv", delimiter=",", skiprows=1)
    with open(DIRECTORY / "probes.csv", encoding="utf-8") as file:
        names = file.readline().strip().split(",")
    column = names.index("pressure" if "pressure" in names else "velocity_x")
    return Run(0, result(DIRECTORY / "summary.json")).total, list(rows[-100:, column])


def row(contest: Contest) -> str:
    sides: list[tuple[Path, Settings]] = [
        (released(), {}), (PROGRAM, {}), (PROGRAM, {"Discretization/Precision": "single"})]
    best = np.full(len(sides), np.inf)
    distance = 0.0
    for mesh in contest.meshes * TURNS:
        seconds, values = zip(*(solve(program, {**contest.settings(*mesh), **more})
                                for program, more in sides))
        best = np.minimum(best, seconds)
        distance = max(distance, float(np.linalg.norm(np.subtract(values[1:], values[0]), axis=1)
                                       .max() / np.linalg.norm(values[0])))
    return table_row(contest.name, *(f"{each:.3g} s" for each in best), f"{distance:.1e}",
                     *(f"{best[0] / each:.2f}" for each in best[1:]))


def main() -> None:
    if not released().exists():
        sys.exit("Set RIDG_RELEASED to the program of the last release.")
    print(*table_header("Medium", "Released", "Double", "Single", "Distance", "Gain in double",
                        "Gain in single"), sep="\n")
    for contest in CONTESTS:
        if len(sys.argv) == 1 or any(part in contest.name for part in sys.argv[1:]):
            print(row(contest), flush=True)


if __name__ == "__main__":
    main()
