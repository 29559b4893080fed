"""Toro's cylindrical explosion: an independent radial solution, and a run's error against it."""

import functools
import json
from pathlib import Path
from typing import Any

import numpy as np
from numpy.polynomial import Legendre
from numpy.typing import NDArray

Array = NDArray[np.float64]
GAMMA = 1.4
CELLS = 128


def radial_rate(state: Array, faces: Array) -> tuple[Array, float]:
    """MUSCL with the HLL flux on rings, and the largest wave speed."""
    density, velocity = state[0], state[1] / state[0]
    physical = np.array([density, velocity, (GAMMA - 1) * (state[2] - density * velocity**2 / 2)])
    jumps = np.diff(np.pad(physical, ((0, 0), (2, 2)), mode="edge"))
    size = np.minimum(2 * np.minimum(abs(jumps[:, 1:]), abs(jumps[:, :-1])),
                      abs(jumps[:, 1:] + jumps[:, :-1]) / 2)
    slopes = size * (np.sign(jumps[:, 1:]) + np.sign(jumps[:, :-1])) / 2
    centres = np.pad(physical, ((0, 0), (1, 1)), mode="edge")
    sides = []
    for r, u, p in ((centres + slopes / 2)[:, :-1], (centres - slopes / 2)[:, 1:]):
        conserved = np.array([r, r * u, p / (GAMMA - 1) + r * u**2 / 2])
        sides.append((conserved, conserved * u + np.array([0 * p, p, p * u]), u,
                      np.sqrt(GAMMA * p / r)))
    (low, low_flux, low_u, low_c), (high, high_flux, high_u, high_c) = sides
    slow = np.minimum(np.minimum(low_u - low_c, high_u - high_c), 0)
    fast = np.maximum(np.maximum(low_u + low_c, high_u + high_c), 0)
    flux = (fast * low_flux - slow * high_flux + slow * fast * (high - low)) / (fast - slow)
    rate = -np.diff(faces * flux)
    rate[1] += physical[2] * np.diff(faces)
    return rate / (np.diff(faces**2) / 2), float(np.maximum(fast, -slow).max())


@functools.cache
def reference(rings: int = 8000) -> Array:
    """The density at t = 0.25, averaged to the cells."""
    faces = np.linspace(0, 1, rings + 1)
    radii = (faces[1:] + faces[:-1]) / 2
    state = np.where(radii[:, None] < 0.4, [1, 0, 2.5], [0.125, 0, 0.25]).T
    remaining = 0.25
    while remaining > 0:
        rate, speed = radial_rate(state, faces)
        step = min(remaining, 0.6 / rings / speed)
        state = state + step / 2 * (rate + radial_rate(state + step * rate, faces)[0])
        remaining -= step
    points = (np.arange(16 * CELLS) + 0.5) / (8 * CELLS) - 1
    fine = np.interp(np.hypot(*np.meshgrid(points, points)), radii, state[0])
    means: Array = fine.reshape(CELLS, 16, CELLS, 16).mean(axis=(1, 3))
    return means


def averages(cells: int, degree: int) -> Array:
    """Entry (i, j, k) is the mean over cell i of the reference of mode k of cell j of a run."""
    ends = np.clip(2 * (np.linspace(0, cells, CELLS + 1)[:, None] - np.arange(cells)) - 1, -1, 1)
    basis: Any = Legendre.basis
    integrals = [np.sqrt(2 * k + 1) * basis(k).integ()(ends) for k in range(degree + 1)]
    return np.diff(np.stack(integrals, axis=-1), axis=0) * CELLS / (2 * cells)


def density_error(directory: Path) -> float:
    """The mean error over the box, from a run's checkpoint. Limited cells give their subcells."""
    _, text, data = (directory / "checkpoint.ridg").read_bytes().split(b"\n", 2)
    header = json.loads(text)
    identity = header["record"]["identity"]
    n, degree = int(identity["Mesh/Cells"].split(",")[0]), int(identity["Discretization/Degree"])
    modes = [(y, x) for y in range(degree + 1) for x in range(degree + 1)
             if identity["Discretization/Basis"] == "Q" or x + y <= degree]
    values = np.frombuffer(data)
    end, side = n * n * 4 * len(modes), 2 * degree + 1
    tensors = np.zeros((n, n, degree + 1, degree + 1))
    tensors[(..., *zip(*modes))] = values[:end].reshape(n, n, 4, -1)[:, :, 0]
    subcells = np.zeros((n, side, n, side))
    for record in values[end:].reshape(-1, 1 + 4 * side**2):
        y, x = divmod(int(record[0]), n)
        tensors[y, x] = 0
        subcells[y, :, x, :] = record[1:1 + side**2].reshape(side, side)
    coarse, fine = averages(n, degree), averages(n * side, 0)[:, :, 0]
    density = (np.einsum("ayk,yxkl,bxl->ab", coarse, tensors, coarse, optimize=True)
               + fine @ subcells.reshape(n * side, -1) @ fine.T)
    return float(abs(density - reference()).mean())
