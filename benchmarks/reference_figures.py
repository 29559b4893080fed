"""Prints what tests/program/test_shipped_cases.py expects of five cases. It never runs ridg.

Each is solved twice by finite volumes. The fine mesh gives the figures. The coarse one has about as
many unknowns as ridg has in the test, and its largest error is the tolerance: ridg must do as well
as a plain scheme of its size. It takes a minute or two. Run it as
`PYTHONPATH=scripts python3 benchmarks/reference_figures.py [CASE ...]`.
"""

import sys
from collections.abc import Callable

import numpy as np
from finite_volume_laws import Gas, Plasma, Water
from finite_volumes import Array, Solver, centres, periodic, walls
from frames import Boxes
from runner import ROOT

Figures = dict[str, Array]


def tube_figures(density: Array, h: float) -> Figures:
    return {"density": Boxes.on_grid(density, h).means(10),
            "least density": np.array([density.min()]),
            "greatest density": np.array([density.max()])}


def shu_osher(h: float) -> Figures:
    x = centres(-5, 5, h)
    behind = np.reshape([3.857143, 2.629369, 0, 10.33333], (4, 1))

    def boundary(w: Array, time: float, axis: int) -> None:
        w[:, :2] = behind

    start = np.where(x < -4, behind, [1 + 0.2 * np.sin(5 * x), 0 * x, 0 * x, 1 + 0 * x])
    return tube_figures(Solver(Gas(), h, boundary).solve(start, 1.8)[0], h)


def blast_waves(h: float) -> Figures:
    x = centres(0, 1, h)
    start = np.array([1 + 0 * x, 0 * x, 0 * x, np.select([x < 0.1, x < 0.9], [1000, 0.01], 100)])
    return tube_figures(Solver(Gas(), h, walls).solve(start, 0.038)[0], h)


def plane_figures(w: Array, h: float) -> Figures:
    """The upper half is an image of the lower one."""
    return {name: Boxes.on_grid(w[i], h).means(4, 4)[:, :2]
            for name, i in (("density", 0), ("pressure", 3))}


def kelvin_helmholtz(h: float) -> Figures:
    """On one of the two periods in x."""
    x, y = np.meshgrid(centres(-1, 0, h), centres(-1, 1, h), indexing="ij")
    band = np.tanh(15 * y + 7.5) - np.tanh(15 * y - 7.5)
    start = np.array([0.5 + 0.75 * band, (band - 1) / 2, 0.1 * np.sin(2 * np.pi * x), 1 + 0 * x])
    return plane_figures(Solver(Gas(), h, periodic).solve(start, 2), h)


def orszag_tang(h: float) -> Figures:
    x, y = 2 * np.pi * np.array(np.meshgrid(centres(0, 1, h), centres(0, 1, h), indexing="ij"))
    field = 1 / np.sqrt(4 * np.pi)
    start = np.array([25 / (36 * np.pi) + 0 * x, -np.sin(y), np.sin(x), 5 / (12 * np.pi) + 0 * x,
                      -field * np.sin(y), field * np.sin(2 * x), 0 * x])
    w = Solver(Plasma(5 / 3), h, periodic, cfl=0.8).solve(start, 0.5)
    return {**plane_figures(w, h), "least density": np.array([w[0].min()]),
            "greatest density": np.array([w[0].max()])}


def bilinear(values: Array, xs: Array, ys: Array, x: Array, y: Array) -> Array:
    """From one lattice to another."""
    along_y = np.array([np.interp(y, ys, row) for row in values])
    return np.array([np.interp(x, xs, column) for column in along_y.T]).T


def valley_flood(h: float) -> Figures:
    """On the part of the box that the water reaches in two minutes."""
    x, y = centres(0, 1800, h), centres(150, 850, h)
    ground = np.loadtxt(ROOT / "prm/valley.asc", skiprows=5)[::-1].T
    bed = bilinear(ground, np.linspace(0, 2000, 101), np.linspace(0, 1000, 51), x, y)
    depth = np.maximum(32 - bed, 0) * (x[:, None] < 500)
    start = np.array([depth, 0 * bed, 0 * bed, bed + depth])
    rows = []
    for w in Solver(Water(0.035), h, walls).states(start, range(121)):
        assert max(w[0, -1].max(), w[0, :, [0, -1]].max()) < 1e-3
        rows.append([bilinear(w[i], x, y, np.array([px]), np.array([py])).item()
                     for i, px, py in ((0, 1003.6, 382.1), (0, 1503.6, 582.1), (3, 253.6, 503.6))])
    near, far, lake = np.array(rows).T
    return {"arrival": np.array([(near > 0.1).argmax(), (far > 0.1).argmax()], dtype=float),
            "depth": np.append(near[60::30], far[120]), "lake": lake[30::30]}


# With the sizes of the coarse and the fine cells.
CASES: dict[str, tuple[Callable[[float], Figures], float, float]] = {
    "shu_osher": (shu_osher, 10 / 600, 10 / 3200),
    "blast_waves": (blast_waves, 1 / 800, 1 / 3200),
    "kelvin_helmholtz": (kelvin_helmholtz, 2 / 64, 2 / 160),
    "orszag_tang": (orszag_tang, 1 / 48, 1 / 160),
    "valley_flood": (valley_flood, 50 / 3, 6.25)}


def main() -> None:
    for case in sys.argv[1:] or CASES:
        solve, coarse_size, fine_size = CASES[case]
        coarse = solve(coarse_size)
        for name, figures in solve(fine_size).items():
            print(f"{case}, {name}: {figures.ravel().round(4).tolist()} "
                  f"within {abs(figures - coarse[name]).max():.2g}", flush=True)


if __name__ == "__main__":
    main()
