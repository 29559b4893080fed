"""Runs of the program, and races between methods to equal error."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from runner import PROGRAM, Json, Settings, call, command_line, result

SCRATCH = tempfile.TemporaryDirectory()
DIRECTORY = Path(SCRATCH.name)
EQUAL_ERROR = 1.2
QUIET: Settings = {"Output/Frames": 0, "Checkpoints/Write": "false"}


@dataclass(frozen=True)
class Run:
    cells: int
    summary: Json

    @property
    def seconds(self) -> float:
        return float(self.summary["seconds"]["stepping"])

    @property
    def total(self) -> float:
        return self.seconds + float(self.summary["seconds"]["setup"])

    @property
    def error(self) -> float:
        """Of the first variable or, in a plasma, of the field."""
        errors = self.summary["errors"]
        return float(errors.get("magnetic_z" if "density" in errors else None,
                                next(iter(errors.values())))["l2"])

    @property
    def steps(self) -> int:
        return int(self.summary["steps"])

    def with_error(self, error: float) -> "Run":
        return Run(self.cells, {**self.summary, "errors": {"measured": {"l2": error}}})

    def __str__(self) -> str:
        return f"{self.cells} cells, {self.steps} steps, {self.seconds:.3g} s, {self.error:.1e}"


def run(case: str, settings: Settings, cells: int, threads: int = 1, ranks: int = 1,
        program: Path = PROGRAM) -> Run:
    """The fastest of five runs, or of fewer if they take long."""
    runs: list[Run] = []
    while len(runs) < 5 and sum(each.total for each in runs) < 2.5:
        call(["--threads", str(threads)], case, {**QUIET, "Mesh/Cells": cells, **settings},
             DIRECTORY, ranks, program)
        runs.append(Run(cells, result(DIRECTORY / "summary.json")))
    return min(runs, key=lambda each: each.seconds)


def peak_memory(case: str, settings: Settings, cells: int) -> tuple[Run, float]:
    """A run on one core, and the most bytes that it held."""
    # A child inherits the peak of its parent, and so a small process starts it.
    starter = ("import resource, subprocess, sys; subprocess.check_output(sys.argv[1:]); "
               "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)")
    process = subprocess.run(
        [sys.executable, "-c", starter, *command_line(
            ["--threads", "1"], case, {**QUIET, **settings, "Mesh/Cells": cells}, DIRECTORY)],
        stdout=subprocess.PIPE)
    if process.returncode != 0:
        raise SystemExit(f"{case} failed on {cells} cells.")
    return Run(cells, result(DIRECTORY / "summary.json")), 1024.0 * int(process.stdout)


def released() -> Path:
    """A build of the last release, which may not exist."""
    return Path(os.environ.get("RIDG_RELEASED", "no-such-program"))


def in_meep(script: str, resolution: int, *arguments: object) -> Run:
    text = subprocess.run(
        [sys.executable, Path(__file__).with_name(f"{script}.py"), str(resolution),
         *map(str, arguments)], check=True, capture_output=True, text=True,
        env={**os.environ, "OMP_NUM_THREADS": "1"}).stdout
    return Run(resolution, json.loads(next(row for row in text.splitlines() if row[:1] == "{")))


def at_limit(method: str, case: str, settings: Settings) -> Settings:
    """A method at 99 % of its stability limit."""
    rival: Settings = {**settings, "Discretization/Method": method}
    # The worst wave of an explicit method is the constant one or the shortest.
    is_large = settings.get("Dimension") == 3
    call(["stability"], case, {**rival, "Mesh/Cells": 8, "Stability analysis/Map samples": 0,
                               "Stability analysis/Wave numbers": 2 if is_large else 4,
                               "Stability analysis/Directions": 1}, DIRECTORY)
    return {**rival, "Time stepping/CFL": 0.99 * result(DIRECTORY / "stability.json")["safe_cfl"]}


def first_accurate(attempt: Callable[[int], Run], sizes: Iterable[int],
                   error_of: Callable[[Run], float], wanted: float) -> Run:
    """Or else the last."""
    for size in sizes:
        if (error := error_of(each := attempt(size))) <= wanted:
            break
    return each.with_error(error)


def run_to_error(case: str, settings: Settings, cells: int, error: float, order: int) -> Run:
    """Adjusts the mesh until the error is within 20 % of the given one."""
    for _ in range(5):
        attempt = run(case, settings, cells)
        if 1 / EQUAL_ERROR <= attempt.error / error <= EQUAL_ERROR:
            return attempt
        wanted = round(cells * (attempt.error / error) ** (1 / order))
        cells = wanted if wanted != cells else cells + (1 if attempt.error > error else -1)
    raise SystemExit(f"No mesh gives {case} an error near {error:.1e}.")


def race(case: str, settings: Settings, rival: Settings, cells: int) -> tuple[Run, Run]:
    """RIDG at its automatic CFL number, and the rival, at equal error."""
    theirs = run(case, rival, cells)
    ours = run_to_error(case, {**settings, "Discretization/Method": "RIDG",
                               "Time stepping/CFL": "automatic"}, cells, theirs.error,
                        int(str(settings["Discretization/Degree"])) + 1)
    return ours, theirs
