"""Compares the shocks of two shipped cases with an independent finite-volume solution.

That has minmod slopes, on cells of 1/120 and 1/80. It takes about five minutes. Run it as
`PYTHONPATH=scripts python3 benchmarks/shock_positions.py`.
"""

import sys

import numpy as np
from finite_volume_laws import Gas
from finite_volumes import Array, Solver, centres, minmod, mirrored, walls
from frames import Boxes, last_frame
from races import DIRECTORY
from runner import call

# The arguments of Boxes.front().
Line = tuple[float, int, float, bool]


def double_mach(h: float) -> Boxes:
    x, y = np.meshgrid(centres(-2 * h, 3.25 + 2 * h, h), centres(-2 * h, 1 + 2 * h, h),
                       indexing="ij")
    behind = np.reshape([8, 8.25 * np.sqrt(3) / 2, -8.25 / 2, 116.5], (4, 1, 1))
    ahead = np.reshape([1.4, 0, 0, 1], (4, 1, 1))

    def incident(time: float) -> Array:
        return np.where(x < 1 / 6 + (y + 20 * time) / np.sqrt(3), behind, ahead)

    def boundary(w: Array, time: float, axis: int) -> None:
        w[:, :2] = behind
        w[:, :, -2:] = incident(time)[:, :, -2:]
        w[:, :, :2] = np.where(x[:, :2] < 1 / 6, behind, mirrored(w[:, :, 2:4], 1))

    solver = Solver(Gas(), h, boundary, minmod, 0.8)
    return Boxes.on_grid(solver.solve(incident(0)[:, 2:-2, 2:-2], 0.2)[0], h)


def forward_step(h: float) -> Boxes:
    inflow = np.reshape([1.4, 3, 0, 1], (4, 1, 1))
    fluid = np.ones((round(3 / h), round(1 / h)))
    fluid[round(0.6 / h):, :round(0.2 / h)] = 0
    i, j = 2 + round(0.6 / h), 2 + round(0.2 / h)

    def boundary(w: Array, time: float, axis: int) -> None:
        w[:, :2] = inflow
        if axis == 0:
            w[:, i:i + 2, :j] = mirrored(w[:, i - 2:i, :j], 0)
        else:
            walls(w, time, axis)
            w[:, i:, j - 2:j] = mirrored(w[:, i:, j:j + 2], 1)

    solver = Solver(Gas(), h, boundary, minmod, 0.8, fluid)
    return Boxes.on_grid(solver.solve(inflow * np.ones_like(fluid), 4)[0], h)


def compare(case: str, reference: Boxes, cell: float, lines: dict[str, Line]) -> bool:
    call([], case, {}, DIRECTORY)
    density = last_frame(DIRECTORY).boxes("density")
    agree = True
    for name, line in lines.items():
        found, expected = density.front(*line), reference.front(*line)
        print(f"{case}, {name}: {found:.3f}, against {expected:.3f}", flush=True)
        agree &= abs(found - expected) <= cell
    return agree


def main() -> None:
    wedge = compare("double_mach", double_mach(1 / 120), 1 / 48, {
        "incident shock": (4, 0, 0.9, True), "Mach stem": (4, 0, 0.01, True),
        "reflected shock": (10, 1, 1.5, True)})
    step = compare("forward_step", forward_step(1 / 80), 1 / 30, {
        "bow shock": (3, 0, 0.01, False), "Mach stem": (3, 0, 0.99, False)})
    if not (wedge and step):
        sys.exit("A shock is more than a cell from the reference.")


if __name__ == "__main__":
    main()
