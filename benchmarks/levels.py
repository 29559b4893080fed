"""Levels against the uniform mesh of the finest one.

With a mesh of half as many cells, Richardson's rule extrapolates the uniform one to a reference.
That fails where a shear layer rolls up, and levels with half the cell size then stand in.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from races import DIRECTORY, Run, peak_memory, run
from ridg import Run as Results
from ridg.tables import Array
from runner import Settings, table_header, table_row

END = "Time stepping/End time"


@dataclass(frozen=True)
class Contest:
    name: str
    case: str
    cells: tuple[int, ...]
    levels: int
    variable: str
    order: int = 1  # for Richardson's rule; 0 where that fails
    settings: Settings = field(default_factory=dict)
    bounds: Settings = field(default_factory=dict)
    tolerances: tuple[float, ...] = ()  # beside the default


FEATURE = "2*(abs(x - 3) < 0.2 && abs(y - 2) < 0.2)"
BLAST_3D: Settings = {
    "Dimension": 3, "Discretization/Degree": 1, "Constants": "energy = 0.851072, radius = 0.04",
    "Boundary conditions/Back": "wall", "Boundary conditions/Front": "outflow",
    "Initial condition/Expression":
        "1; 0; 0; 0; if(x^2 + y^2 + z^2 < radius^2, 0.3*energy/(pi*radius^3), 1e-6)"}
CONTESTS = [
    Contest("A tsunami into a bay", "tsunami_bay", (32, 32), 3, "surface", 2),
    Contest("Sound around a small post", "acoustic_room", (144, 96), 2, "pressure", 1, {
        "Discretization/Degree": 3, "Output/Probes": "3.1, 2.05; 3.5, 2.3; 2.5, 1.8",
        "Output/Probe interval": 2e-5,
        "Equation/Density": "if(abs(x - 3) < 1/24 && abs(y - 2) < 1/24, 1200, 1.2)"},
        {"Mesh/Least level": FEATURE, "Mesh/Greatest level": FEATURE}),
    Contest("Double Mach reflection", "double_mach", (120, 30), 2, "density", 0, {
        "Discretization/Degree": 3, "Mesh/Upper corner": "4, 1"}),
    Contest("Sedov's blast, at degree 1", "sedov", (64, 64), 3, "density", 1, {
        "Discretization/Degree": 1, "Constants": "energy = 0.979264, radius = 0.04"},
        tolerances=(8e-4,)),
    Contest("The blast in 3D, across half of the box", "sedov", (16, 16, 16), 2, "density", 1, {
        **BLAST_3D, END: 0.28}),
    Contest("Across a third of it", "sedov", (24, 24, 24), 2, "density", 1, {
        **BLAST_3D, END: 0.1})]


def solve(contest: Contest, halvings: int, more: Settings, ranks: int = 1) -> tuple[Run, Array]:
    """With the values at its probes, or else at random points of its last frame."""
    cells = ",".join(str(count << halvings) for count in contest.cells)
    each = run(contest.case, {"Discretization/Degree": 2, "Output/Frames": 1,
                              "Output/Subdivisions": 1, **contest.settings, **more,
                              "Mesh/Cells": cells}, 0, 1, ranks)
    results = Results(DIRECTORY)
    if results.probes:
        return each, np.concatenate([probe[contest.variable] for probe in results.probes])
    frame = results.frame()
    points = np.random.default_rng(1).uniform(frame.lower, frame.upper, (200000, frame.dim))
    return each, frame.at(contest.variable, points)


def rows(contest: Contest) -> Iterator[str]:
    levels: Settings = {"Mesh/Levels": contest.levels, **contest.bounds}
    uniform: Settings = {"Mesh/Levels": 0, "Mesh/Greatest level": ""}
    theirs, fine = solve(contest, contest.levels, uniform)
    if contest.order > 0:
        _, coarse = solve(contest, contest.levels - 1, uniform)
        reference = fine + (fine - coarse) / (2**contest.order - 1)
    else:
        _, reference = solve(contest, 1, levels)
    variants: dict[str, Settings] = {contest.name: levels}
    for tolerance in contest.tolerances:
        variants[f"With `Tolerance = {tolerance:g}`"] = {**levels, "Mesh/Tolerance": tolerance}
    for name, settings in variants.items():
        shared, _ = solve(contest, 0, settings, 2)
        ours, adapted = solve(contest, 0, settings)
        yield table_row(
            name, contest.levels,
            " x ".join(str(count << contest.levels) for count in contest.cells),
            f"{ours.total:.3g} s", f"{ours.summary['seconds']['regridding'] / ours.total:.0%}",
            f"{theirs.total:.3g} s",
            f"{abs(adapted - reference).mean() / abs(fine - reference).mean():.2f}",
            f"{theirs.total / ours.total:.1f}", f"{ours.total / shared.total:.2f}")


def table() -> Iterator[str]:
    yield from table_header("Problem", "Levels", "Finest mesh", "With levels", "Regridding",
                            "Uniform", "Error over its error", "Faster by", "Gain of two ranks")
    for contest in CONTESTS:
        yield from rows(contest)


def memory_table() -> Iterator[str]:
    yield from table_header("Problem", "Finest mesh", "Cells at the end", "Most memory")
    each, memory = peak_memory("sedov", {**BLAST_3D, "Mesh/Levels": 5, END: 5e-5}, 32)
    yield table_row("The start of the blast in 3D", "1024 x 1024 x 1024",
                    f"{sum(each.summary['cells_per_level']):,}", f"{memory / 1e9:.2g} GB")
