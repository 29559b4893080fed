"""Toro's explosion: the time to an error, against RKDG."""

import math
from collections.abc import Iterator

from explosion import density_error
from races import DIRECTORY, run
from runner import Settings, table_header, table_row

CASE = "explosion"


def time_to_error(settings: Settings, cells: int, error: float) -> tuple[int, float]:
    """The coarsest mesh that reaches an error, and the seconds of its set-up and stepping."""
    found: dict[int, tuple[float, float]] = {}
    while cells not in found:
        total = run(CASE, {**settings, "Checkpoints/Write": "true"}, cells).total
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
    for error, cells in ((2e-3, 32), (8e-4, 66)):
        rivals: list[tuple[str, Settings, int]] = [
            ("The default: RIDG P3", {}, cells), ("RKDG P3", scheme("RKDG", "P", 3), cells),
            ("RKDG P2", scheme("RKDG", "P", 2), cells * 3 // 2),
            ("RKDG P1", scheme("RKDG", "P", 1), cells * 9 // 4)]
        results = [time_to_error(settings, guess, error) for _, settings, guess in rivals]
        for (name, *_), (side, seconds) in zip(rivals, results):
            yield table_row(f"{error:.0e}", name, side, f"{seconds:.2f}",
                            f"{seconds / results[0][1]:.1f}")
