#!/usr/bin/env python3
"""Writes source/integrators/stage_table.inc: long Runge-Kutta polynomials for upwind waves.

For each number of stages, linear programs find the polynomial P that is stable on the largest
multiple of OUTLINE (Ketcheson and Ahmadia, 2012). The table has (P - 1) / z as a product.
It needs SciPy.
"""

import math
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import null_space
from scipy.optimize import linprog

Reals = NDArray[np.float64]
Points = NDArray[np.complex128]

TABLE = Path(__file__).resolve().parents[1] / "source/integrators/stage_table.inc"
STAGES = (12, 14, 16, 18, *range(19, 41))
ORDER = 7
# Over their spectral radius, the eigenvalues of upwind DG lie within these corners and their mirror
# images: for sound, light and elastic waves in 2D and 3D, in either basis from degree 3 on.
AXIS = 0.19
OUTLINE = (AXIS * 1j, -0.003 + 0.225j, -0.012 + 0.278j, -0.03 + 0.333j, -0.06 + 0.388j,
           -0.1 + 0.435j, -0.15 + 0.475j, -0.2 + 0.505j, -0.3 + 0.548j, -0.4 + 0.565j, -0.5 + 0.56j,
           -0.6 + 0.535j, -0.7 + 0.485j, -0.8 + 0.41j, -0.9 + 0.28j, -0.98 + 0.11j, -1.02)
# The polynomials are sums of powers about this disc, which nearly fits the outline.
CENTRE, RADIUS = -0.45, 0.55


def outline(n_stages: int) -> Points:
    along = np.linspace(0, len(OUTLINE) - 1, 10 * n_stages)
    return np.asarray(np.interp(along, range(len(OUTLINE)), OUTLINE), complex)


def powers(points: Points, n_stages: int) -> Points:
    return np.asarray(np.vander((points - CENTRE) / RADIUS, n_stages + 1, True))


def of_order(n_stages: int, reach: float) -> tuple[Reals, Reals]:
    """One polynomial that agrees with the exponential, and a basis of what may be added."""
    origin = -CENTRE / RADIUS
    rows = np.array([[math.perm(k, j) * origin**(k - j) for k in range(n_stages + 1)]
                     for j in range(ORDER + 1)])
    wanted = (reach * RADIUS)**np.arange(ORDER + 1)
    sizes = np.linalg.norm(rows, axis=1)
    rows /= sizes[:, None]
    return np.linalg.lstsq(rows, wanted / sizes, rcond=1e-15)[0], null_space(rows, 1e-15)


def stable_polynomial(n_stages: int, reach: float) -> Reals | None:
    """Each bound |P - target| <= most starts as a polygon, which gains sides where it fails."""
    base, free = of_order(n_stages, reach)
    axis = np.linspace(1 / reach, AXIS, 4 * n_stages)
    resolved = axis[axis < 0.1]
    points = np.r_[outline(n_stages), 1j * axis, 1j * resolved]
    exact = np.exp(reach * points)
    target = np.where(np.arange(len(points)) < len(points) - len(resolved), 0, exact)
    # Waves that the mesh resolves must be as exact as with classical sub-steps at their limit.
    classical = reach * abs(points) * (2.7 * abs(points))**4 / 120
    most = np.where(target == 0, 1, classical)
    # The slack counts in these units, which are tiny where long waves are hardly damped.
    units = np.where(target == 0, np.minimum(classical * (abs(points) / 0.1)**3, 1), classical)
    at_base, slopes = (powers(points, n_stages) @ each for each in (base, free))
    rows, bounds = [], []

    def add_sides(chosen: NDArray[np.int64], turn: Points) -> None:
        rows.append((slopes[chosen].T * turn / units[chosen]).real.T)
        bounds.append((most[chosen] - ((at_base - target)[chosen] * turn).real) / units[chosen])

    for side in range(4):
        add_sides(np.arange(len(points)), 1j**side * abs(exact) / exact)
    for _ in range(40):
        matrix = np.vstack(rows)
        found = linprog(np.eye(free.shape[1] + 1)[-1], np.c_[matrix, -np.ones(len(matrix))],
                        np.concatenate(bounds), bounds=(None, None))
        if not found.success or found.fun > -1e-3:
            return None
        misfit = at_base + slopes @ found.x[:-1] - target
        failed = np.flatnonzero(abs(misfit) > most + found.fun / 2 * units)
        if len(failed) == 0:
            result: Reals = base + free @ found.x[:-1]
            checked = np.r_[1j * np.linspace(0, AXIS, 4000), outline(10 * n_stages)]
            return result if abs(powers(checked, n_stages) @ result).max() < 1 + 1e-12 else None
        add_sides(failed, abs(misfit[failed]) / misfit[failed])
    return None


def widest(n_stages: int) -> tuple[float, Reals]:
    low, high = 0.6 * n_stages, 1.6 * n_stages
    best = None
    for _ in range(8):
        middle = (low + high) / 2
        if (found := stable_polynomial(n_stages, middle)) is None:
            high = middle
        else:
            low, best = middle, found
    if best is None:
        raise SystemExit(f"No polynomial of {n_stages} stages is stable.")
    return low, best


def factors_of_mean(coefficients: Reals, reach: float) -> list[Reals]:
    """In an order that keeps the partial products small, and with them the rounding."""
    less_one = coefficients - np.eye(len(coefficients))[0]
    roots = reach * (CENTRE + RADIUS * np.roots(less_one[::-1]))
    roots = np.delete(roots, abs(roots).argmin())
    left = [np.array([1, -(1 / root).real]) if root.imag == 0
            else np.array([1, -2 * (1 / root).real, abs(root)**-2])
            for root in roots if root.imag >= 0]
    points = reach * np.r_[1j * np.linspace(0, AXIS, 50), outline(len(coefficients))]
    sizes = np.log([abs(np.polyval(each[::-1], points)) for each in left])

    def growth(order: list[int]) -> float:
        """Of the rounding of each partial product, up to the end of the step."""
        partial = np.cumsum(sizes[order], axis=0)
        rest = partial[-1] - partial + np.log(abs(points) + 1)
        return float(np.logaddexp.reduce(partial.max(axis=1) + rest.max(axis=1)))

    order = list(range(len(left)))
    while True:
        swaps = [[j if k == i else i if k == j else k for k in order]
                 for i in order for j in range(i)]
        if growth(best := min(swaps, key=growth)) >= growth(order):
            break
        order = best
    chosen = [left[i] for i in order]
    # Each factor costs a pass that stores the state.
    return [np.convolve(chosen[i], chosen[i + 1]) if i + 1 < len(chosen) else chosen[i]
            for i in range(0, len(chosen), 2)]


def main() -> None:
    lines = ["// Written by scripts/stage_table.py.", "// clang-format off"]
    for n_stages in STAGES:
        reach, coefficients = widest(n_stages)
        print(f"{n_stages} stages reach {reach:.4g}", flush=True)
        lines.append(f"{{{math.floor(100 * reach) / 100}, {{")
        lines += ["  {" + ", ".join(f"{value:.17g}" for value in factor[1:]) + "},"
                  for factor in factors_of_mean(coefficients, reach)]
        lines.append("}},")
    TABLE.write_text("\n".join([*lines, "// clang-format on", ""]))


if __name__ == "__main__":
    main()
