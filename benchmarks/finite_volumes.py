"""A finite-volume solver in 1D and 2D that shares nothing with ridg.

It has limited slopes, HLL fluxes and Heun's method. Arrays are indexed [variable, x, y].
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
# Fills two layers of ghost cells of the primitive variables, at a time, for a sweep along an axis.
# They start as copies of the cells at the edge.
Boundary = Callable[[Array, float, int], None]
# The slope towards a face, from the differences behind the cell and across that face.
Limiter = Callable[[Array, Array], Array]


class Law(ABC):
    """`q` are the conserved variables and `w` the primitive ones, with the velocity in 1 and 2."""

    @abstractmethod
    def conserved(self, w: Array) -> Array: ...

    @abstractmethod
    def primitive(self, q: Array) -> Array: ...

    @abstractmethod
    def flux(self, q: Array, w: Array, axis: int) -> Array: ...

    @abstractmethod
    def wave_speed(self, w: Array, axis: int) -> Array:
        """That of the fastest wave, relative to the flow."""

    def relax(self, q: Array, dt: float) -> None:
        """Applies the terms that are split off."""

    def hll(self, left: Array, right: Array, axis: int) -> Array:
        states, fluxes, slow, fast = [], [], np.zeros(1), np.zeros(1)
        for w in (left, right):
            states.append(self.conserved(w))
            fluxes.append(self.flux(states[-1], w, axis))
            speed = self.wave_speed(w, axis)
            slow = np.minimum(slow, w[1 + axis] - speed)
            fast = np.maximum(fast, w[1 + axis] + speed)
        return np.asarray((fast * fluxes[0] - slow * fluxes[1] + slow * fast
                           * (states[1] - states[0])) / np.maximum(fast - slow, 1e-100))

    def change(self, left: Array, right: Array, axis: int) -> Array:
        """The time derivative times the cell size, from the states on both sides of the faces."""
        return -np.diff(self.hll(left, right, axis), axis=1)


def minmod(behind: Array, across: Array) -> Array:
    return np.asarray(np.minimum(np.maximum(across, np.minimum(behind, 0)), np.maximum(behind, 0)))


def koren(behind: Array, across: Array) -> Array:
    """Third order where the data is smooth and monotone."""
    return minmod((behind + 2 * across) / 3, 2 * minmod(behind, across))


def mirrored(w: Array, axis: int) -> Array:
    image = np.flip(w, 1 + axis).copy()
    image[1 + axis] *= -1
    return image


def walls(w: Array, time: float, axis: int) -> None:
    line = w.swapaxes(1, 1 + axis)
    line[:, :2], line[:, -2:] = line[:, 3:1:-1], line[:, -3:-5:-1]
    line[1 + axis, [0, 1, -2, -1]] *= -1


def periodic(w: Array, time: float, axis: int) -> None:
    line = w.swapaxes(1, 1 + axis)
    line[:, :2], line[:, -2:] = line[:, -4:-2], line[:, 2:4]


def centres(lower: float, upper: float, h: float) -> Array:
    return np.asarray(lower + h * (np.arange(round((upper - lower) / h)) + 0.5))


@dataclass
class Solver:
    law: Law
    h: float
    boundary: Boundary
    limiter: Limiter = koren
    cfl: float = 0.5  # summed over the axes
    fluid: Array | float = 1  # 0 in solid cells

    def rate(self, q: Array, time: float) -> Array:
        dim, total = q.ndim - 1, np.zeros_like(q)
        padded = np.pad(self.law.primitive(q), [(0, 0)] + [(2, 2)] * dim, mode="edge")
        for axis in range(dim):
            w = padded.copy()
            self.boundary(w, time, axis)
            w = w.swapaxes(1, 1 + axis)
            w = np.ascontiguousarray(w[:, :, 2:-2]) if dim == 2 else w
            steps = np.diff(w, axis=1)
            left = w[:, 1:-2] + self.limiter(steps[:, :-2], steps[:, 1:-1]) / 2
            right = w[:, 2:-1] - self.limiter(steps[:, 2:], steps[:, 1:-1]) / 2
            total += self.law.change(left, right, axis).swapaxes(1, 1 + axis)
        return total * (self.fluid / self.h)

    def states(self, w: Array, times: Iterable[float]) -> Iterator[Array]:
        """The primitive variables at each of the times."""
        q, time = self.law.conserved(w), 0.0
        for end in times:
            while time < end:
                speeds = np.sum([abs(w[1 + k]) + self.law.wave_speed(w, k)
                                 for k in range(w.ndim - 1)], axis=0)
                dt = min(self.cfl * self.h / speeds.max(), end - time)
                guess = q + dt * self.rate(q, time)
                q = (q + guess + dt * self.rate(guess, time + dt)) / 2
                self.law.relax(q, dt)
                w, time = self.law.primitive(q), time + dt
            yield w

    def solve(self, w: Array, end: float) -> Array:
        return next(self.states(w, [end]))
