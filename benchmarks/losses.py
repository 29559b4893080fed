"""What losses cost, and spectra against Meep's."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import ridg
from matplotlib.figure import Figure
from races import DIRECTORY, QUIET, Run, first_accurate, in_meep, run
from runner import Settings, call, table_header, table_row

CASE = "maxwell_cavity"
PERIODIC: Settings = {f"Boundary conditions/{face}": "periodic"
                      for face in ("Left", "Right", "Bottom", "Top")}
NO_CHANGE: Settings = {}
SUB_STEPS: Settings = {"Discretization/Predictor": "sub-steps"}
BAND: Settings = {"Equation/Frequency band": "2, 20"}
SOLID: Settings = {"Equation/Name": "elasticity", "Equation/P speed": 1, "Equation/S speed": 0.55}
# The name, the law, its losses and its number of variables.
MEDIA: list[tuple[str, Settings, Settings, int]] = [
    ("Maxwell, a Debye pole", {}, {"Equation/Debye poles": "1, 0.05"}, 3),
    ("Maxwell, a Drude pole", {}, {"Equation/Drude poles": "100, 2"}, 3),
    ("Maxwell, a Lorentz pole", {}, {"Equation/Lorentz poles": "1, 30, 2"}, 3),
    ("Acoustics, Q = 50 over half an octave", {"Equation/Name": "acoustics"},
     {"Equation/Quality factor": 50, "Equation/Frequency band": "5, 7"}, 3),
    ("Acoustics, Q = 50 over a decade", {"Equation/Name": "acoustics"},
     {"Equation/Quality factor": 50, **BAND}, 3),
    ("Elasticity, Q = 100 and 50 over a decade", SOLID,
     {"Equation/P quality": 100, "Equation/S quality": 50, **BAND}, 5)]


def costs() -> Iterator[str]:
    yield from table_header("2D, degree 3, 96 cells per side", "Mechanisms", "Lossless", "Lossy",
                            "Cost", "Without stencils")
    for name, law, losses, n_variables in MEDIA:
        plain: Settings = {
            "Dimension": 2, "Discretization/Degree": 3, "Exact solution/Type": "none",
            "Time stepping/End time": 3, **law,
            "Initial condition/Expression": "sin(4*pi*x)*sin(6*pi*y)" + "; 0" * (n_variables - 1),
            **PERIODIC}
        lossless, lossy, sub_stepped = (run(CASE, dict(plain, **more), 96) for more in (
            NO_CHANGE, losses, dict(losses, **SUB_STEPS)))
        yield table_row(name, lossy.summary.get("quality_fit", {}).get("mechanisms", 1),
                        f"{lossless.total:.2f} s", f"{lossy.total:.2f} s",
                        *(f"{each.total / lossless.total:.1f}" for each in (lossy, sub_stepped)))


def powers() -> list[list[float]]:
    """Of the last run, by section."""
    return [section["power"].tolist() for section in ridg.Run(DIRECTORY).spectra]


def slab(degree: int, dimension: int, cells: int) -> Run:
    """The problem of meep_slab.py. An open face lets a wave out that meets it head on."""
    inside, pulse = "abs(x) < 1", "ricker(t - 2, 0.8)/2"

    def listed(along: object, across: object) -> str:
        return ", ".join(map(str, (along, across)[:dimension]))

    each = run(CASE, {
        "Dimension": dimension, "Discretization/Degree": degree, "Exact solution/Type": "none",
        "Mesh/Lower corner": listed(-1 - 2 / cells, 0),
        "Mesh/Upper corner": listed(1 + 2 / cells, 1),
        "Mesh/Cells": listed(cells + 2, round(cells / 2)),
        "Initial condition/Expression": "0" + "; 0" * dimension,
        "Equation/Permittivity": f"if({inside}, 2.25, 1)", "Time stepping/End time": 30,
        "Equation/Lorentz poles": f"if({inside}, 0.1, 0), 2*pi*1.1, 2*pi*0.1",
        "Boundary conditions/Left": "inflow", "Boundary conditions/Right": "outflow",
        "Boundary conditions/Bottom": "periodic", "Boundary conditions/Top": "periodic",
        "Boundary conditions/Left inflow": "0; " * (dimension - 1) + f"{pulse}; {pulse}",
        "Output/Sections": ";".join(f"{x}" if dimension == 1 else f"{x}, 0, {x}, 1"
                                    for x in (-1, 1)),
        "Output/Frequencies": "0.5 : 1.5 : 101"}, cells)
    return Run(cells, {**each.summary, "powers": powers()})


def distance_from_airy(each: Run) -> float:
    """The largest error in the reflected or the transmitted share."""
    f = np.linspace(0.5, 1.5, 101)
    index = np.sqrt(2.25 + 0.1 * 1.1**2 / (1.1**2 - f**2 - 0.1j * f))
    face, passage = (1 - index) / (1 + index), np.exp(4j * np.pi * f * index)
    exact = np.array([face * (1 - passage**2), (1 - face**2) * passage]) / (1 - (face * passage)**2)
    incident = 2 / np.pi * (f**2 / 0.8**3 * np.exp(-(f / 0.8)**2))**2
    before, behind = np.array(each.summary["powers"]) / incident
    return float(abs(np.array([1 - before, behind]) - abs(exact)**2).max())


def slab_race(dimension: int, wanted: float) -> str:
    def coarsest(attempt: Callable[[int], Run], sizes: Iterable[int]) -> Run:
        if (each := first_accurate(attempt, sizes, distance_from_airy, wanted)).error > wanted:
            raise SystemExit(f"No mesh gives the slab's spectrum to {wanted}.")
        return each

    def meep(size: int) -> Run:
        return Run(2 * size, in_meep("meep_slab", size, dimension).summary)

    enough = 4 * math.ceil(10 * math.sqrt(distance_from_airy(meep(40)) / wanted))
    size = coarsest(meep, range(enough - 4, enough + 20, 4)).cells // 2
    theirs = min((coarsest(meep, [size]) for _ in range(3)), key=lambda each: each.total)
    tries = {degree: coarsest(partial(slab, degree, dimension), range(32 // degree, 30))
             for degree in (4, 5, 7)}
    degree, ours = min(tries.items(), key=lambda item: item[1].total)
    return table_row(f"{dimension}D, to {100 * wanted:g} %", degree, ours, f"{ours.total:.3g} s",
                     theirs, f"{theirs.total:.3g} s", f"{theirs.total / ours.total:.1f}")


def slab_against_meep() -> Iterator[str]:
    yield from table_header("A Lorentz slab; cells across it", "Degree", "RIDG", "With set-up",
                            "Meep", "With set-up", "Faster by")
    for dimension in (1, 2):
        yield from (slab_race(dimension, wanted) for wanted in (1e-2, 1e-3))


def bend_against_meep(picture: Path) -> Iterator[str]:
    """The runs of the waveguide cookbook."""
    straight: Settings = {"Equation/Permittivity": "if(abs(y + 3) < 0.5, 12, 1)",
                          "Output/Sections": "6, -4.5, 6, -1.5"}
    passed = []
    for changes in (QUIET, {**QUIET, **straight}):
        call([], "bend_spectrum", changes, DIRECTORY)
        passed.append(np.array(powers()[0]))
    shares = {"ridg": passed[0] / passed[1]}
    for resolution in (20, 40):
        bent, plain = (np.array(in_meep("meep_bend", resolution, shape).summary["powers"])
                       for shape in ("bent", "straight"))
        shares[f"Meep, {resolution} points per unit"] = bent / plain
    frequencies = np.linspace(0.16, 0.24, 41)
    figure = Figure(figsize=(7, 3.8), layout="constrained")
    axes = figure.subplots()
    yield from table_header("Frequency", *(f"{value:.2f}" for value in frequencies[::10]))
    for (name, values), style in zip(shares.items(), ("-", "x", "o")):
        axes.plot(frequencies, values, style, label=name, fillstyle="none")
        yield table_row(name, *(f"{value:.3f}" for value in values[::10]))
    axes.set(xlabel="frequency", ylabel="share that passes the bend")
    axes.legend()
    figure.savefig(picture, dpi=90)
    yield f"\n![The bend's transmission in ridg and in Meep]({picture.name})"
