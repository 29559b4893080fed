"""Compares the shocks of two shipped cases with an independent finite-volume solution.

That is a minmod reconstruction with HLL fluxes and Heun's method, on cells of 1/120 and 1/80.
It takes about five minutes. Run it as
`PYTHONPATH=scripts:python python3 benchmarks/shock_positions.py`.
"""

import sys
from typing import Callable

import numpy as np
from numpy.typing import NDArray
from races import DIRECTORY
from ridg import Run
from runner import call

Array = NDArray[np.float64]
# Fills two rings of ghost cells of (density, u, v, pressure)[x, y] for a sweep along an axis.
Boundary = Callable[[Array, float, int], None]
# The axis along which to look, the other coordinate, the density of the front, and whether the
# front is the last place above that density.
Line = tuple[int, float, float, bool]
GAMMA = 1.4


def conserved(w: Array) -> Array:
    energy = w[3] / (GAMMA - 1) + w[0] * (w[1]**2 + w[2]**2) / 2
    return np.array([w[0], w[0] * w[1], w[0] * w[2], energy])


def primitive(q: Array) -> Array:
    pressure = (GAMMA - 1) * (q[3] - (q[1]**2 + q[2]**2) / (2 * q[0]))
    return np.array([q[0], q[1] / q[0], q[2] / q[0], pressure])


def hll(left: Array, right: Array, normal: int) -> Array:
    states, fluxes, slow, fast = [], [], np.zeros(1), np.zeros(1)
    for w in (left, right):
        q, sound = conserved(w), np.sqrt(GAMMA * w[3] / w[0])
        flux = q * w[normal]
        flux[normal] += w[3]
        flux[3] += w[3] * w[normal]
        states.append(q)
        fluxes.append(flux)
        slow, fast = np.minimum(slow, w[normal] - sound), np.maximum(fast, w[normal] + sound)
    return np.asarray((fast * fluxes[0] - slow * fluxes[1]
                       + slow * fast * (states[1] - states[0])) / (fast - slow))


def change(q: Array, time: float, boundary: Boundary) -> Array:
    """The time derivative, times the cell size."""
    total = np.zeros_like(q)
    for axis in (0, 1):
        padded = np.pad(primitive(q), ((0, 0), (2, 2), (2, 2)), mode="edge")
        boundary(padded, time, axis)
        w = padded.swapaxes(1, 1 + axis)[:, :, 2:-2]
        steps = np.diff(w, axis=1)
        half = np.clip(steps[:, 1:], np.minimum(steps[:, :-1], 0), np.maximum(steps[:, :-1], 0)) / 2
        flux = hll((w[:, 1:-1] + half)[:, :-1], (w[:, 1:-1] - half)[:, 1:], 1 + axis)
        total -= np.diff(flux, axis=1).swapaxes(1, 1 + axis)
    return total


def solve(w: Array, h: float, end: float, boundary: Boundary, fluid: Array) -> Array:
    """The final density."""
    q, time = conserved(w), 0.0
    while time < end:
        w = primitive(q)
        speeds = abs(w[1]) + abs(w[2]) + 2 * np.sqrt(GAMMA * w[3] / w[0])
        dt = min(0.8 * h / speeds.max(), end - time)
        guess = q + dt / h * fluid * change(q, time, boundary)
        q = (q + guess + dt / h * fluid * change(guess, time + dt, boundary)) / 2
        time += dt
    return np.asarray(q[0])


def mirrored(w: Array, axis: int) -> Array:
    image = np.flip(w, 1 + axis).copy()
    image[1 + axis] *= -1
    return image


def double_mach(h: float) -> Array:
    x, y = np.meshgrid(np.arange(-1.5 * h, 3.25 + 2 * h, h), np.arange(-1.5 * h, 1 + 2 * h, h),
                       indexing="ij")
    behind = np.reshape([8, 8.25 * np.sqrt(3) / 2, -8.25 / 2, 116.5], (4, 1, 1))
    ahead = np.reshape([1.4, 0, 0, 1], (4, 1, 1))

    def incident(time: float) -> Array:
        return np.where(x < 1 / 6 + (y + 20 * time) / np.sqrt(3), behind, ahead)

    def boundary(w: Array, time: float, axis: int) -> None:
        w[:, :2] = behind
        w[:, :, -2:] = incident(time)[:, :, -2:]
        w[:, :, :2] = np.where(x[:, :2] < 1 / 6, behind, mirrored(w[:, :, 2:4], 1))

    return solve(incident(0)[:, 2:-2, 2:-2], h, 0.2, boundary, np.ones(1))


def forward_step(h: float) -> Array:
    inflow = np.reshape([1.4, 3, 0, 1], (4, 1, 1))
    fluid = np.ones((round(3 / h), round(1 / h)))
    fluid[round(0.6 / h):, :round(0.2 / h)] = 0
    i, j = 2 + round(0.6 / h), 2 + round(0.2 / h)

    def boundary(w: Array, time: float, axis: int) -> None:
        w[:, :2] = inflow
        if axis == 0:
            w[:, i:i + 2, :j] = mirrored(w[:, i - 2:i, :j], 0)
        else:
            w[:, :, :2] = mirrored(w[:, :, 2:4], 1)
            w[:, :, -2:] = mirrored(w[:, :, -4:-2], 1)
            w[:, i:, j - 2:j] = mirrored(w[:, i:, j:j + 2], 1)

    return solve(inflow * np.ones_like(fluid), h, 4, boundary, fluid)


def front(density: Array, h: float, line: Line) -> float:
    axis, across, level, last = line
    above = np.flatnonzero(density.take(int(across / h), 1 - axis) > level)
    return float(h * (above[-1] + 1 if last else above[0]))


def compare(case: str, reference: Array, h: float, cell: float, lines: dict[str, Line]) -> bool:
    call([], case, {}, DIRECTORY)
    centres = h * (np.indices(reference.shape).reshape(2, -1).T + 0.5)
    density = Run(DIRECTORY).frame().at("density", centres).reshape(reference.shape)
    agree = True
    for name, line in lines.items():
        found, expected = front(density, h, line), front(reference, h, line)
        print(f"{case}, {name}: {found:.3f}, against {expected:.3f}", flush=True)
        agree &= abs(found - expected) <= cell
    return agree


def main() -> None:
    wedge = compare("double_mach", double_mach(1 / 120), 1 / 120, 1 / 48, {
        "incident shock": (0, 0.9, 4, True), "Mach stem": (0, 0.01, 4, True),
        "reflected shock": (1, 1.5, 10, True)})
    step = compare("forward_step", forward_step(1 / 80), 1 / 80, 1 / 30, {
        "bow shock": (0, 0.01, 3, False), "Mach stem": (0, 0.99, 3, False)})
    if not (wedge and step):
        sys.exit("A shock is more than a cell from the reference.")


if __name__ == "__main__":
    main()
