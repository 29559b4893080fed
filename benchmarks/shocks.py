"""Toro's explosion: the time to an error, against RKDG and against the last release."""

import math
from collections.abc import Iterator
from pathlib import Path

from explosion import density_error
from races import DIRECTORY, released, run
from runner import PROGRAM, Settings, table_header, table_row

CASE = "explosion"


def time_to_error(settings: Settings, cells: int, error: float,
                  program: Path = PROGRAM) -> tuple[int, float]:
    """The coarsest mesh that reaches an error, and the seconds of its set-up and stepping."""
    found: dict[int, tuple[float, float]] = {}
    while cells not in found:
        total = run(CASE, {**settings, "Checkpoints/Write": "true"}, cells, program=program).total
        found[cells] = density_error(DIRECTORY), total
        cells = math.ceil(cells * (found[cells][0] / error)**0.85)
    cells = min(each for each, (reached, _) in found.items() if reached <= error)
    return cells, found[cells][1]


def scheme(method: str, basis: str, degree: int) -> Settings:
    return {"Discretization/Method": method, "Discretization/Basis": basis,
            "Discretization/Degree": degree}


def table() -> Iterator[str]:
    yield from table_header("L1 error", "Scheme", "Cells per side", "Seconds",
                            "The default is faster by")
    for error, cells, best in ((2e-3, 32, ("RKDG", "P", 2)), (8e-4, 66, ("RIDG", "Q", 2))):
        rivals: list[tuple[str, Settings, int, Path]] = [
            ("The default: RIDG P3", {}, cells, PROGRAM),
            ("RKDG P3", scheme("RKDG", "P", 3), cells, PROGRAM),
            ("RKDG P2", scheme("RKDG", "P", 2), cells * 3 // 2, PROGRAM),
            ("RKDG P1", scheme("RKDG", "P", 1), cells * 9 // 4, PROGRAM)]
        if released().exists():
            rivals.append(("Release 0.1.0 at its best: {} {}{}".format(*best), scheme(*best),
                           cells * 7 // 4, released()))
        results = [time_to_error(settings, guess, error, program)
                   for _, settings, guess, program in rivals]
        for (name, *_), (side, seconds) in zip(rivals, results):
            yield table_row(f"{error:.0e}", name, side, f"{seconds:.2f}",
                            f"{seconds / results[0][1]:.1f}")
