"""A gas, a plasma and shallow water for finite_volumes.py."""

from dataclasses import dataclass

import numpy as np
from finite_volumes import Array, Law


@dataclass
class Gas(Law):
    """Density, u, v and pressure."""
    gamma: float = 1.4

    def conserved(self, w: Array) -> Array:
        energy = w[3] / (self.gamma - 1) + w[0] * (w[1]**2 + w[2]**2) / 2
        return np.array([w[0], w[0] * w[1], w[0] * w[2], energy])

    def primitive(self, q: Array) -> Array:
        pressure = (self.gamma - 1) * (q[3] - (q[1]**2 + q[2]**2) / (2 * q[0]))
        return np.array([q[0], q[1] / q[0], q[2] / q[0], pressure])

    def flux(self, q: Array, w: Array, axis: int) -> Array:
        flux: Array = q * w[1 + axis]
        flux[1 + axis] += w[3]
        flux[3] += w[3] * w[1 + axis]
        return flux

    def wave_speed(self, w: Array, axis: int) -> Array:
        return np.asarray(np.sqrt(self.gamma * w[3] / w[0]))


@dataclass
class Plasma(Gas):
    """Then B_x, B_y, and a potential that carries div B away and decays."""
    cleaning_speed: float = 1
    decay_rate: float = 20

    def conserved(self, w: Array) -> Array:
        q: Array = np.concatenate([super().conserved(w), w[4:]])
        q[3] += (w[4]**2 + w[5]**2) / 2
        return q

    def primitive(self, q: Array) -> Array:
        w: Array = np.concatenate([super().primitive(q), q[4:]])
        w[3] -= (self.gamma - 1) * (q[4]**2 + q[5]**2) / 2
        return w

    def flux(self, q: Array, w: Array, axis: int) -> Array:
        normal, pressure = w[4 + axis], (w[4]**2 + w[5]**2) / 2
        flux = super().flux(q, w, axis)
        flux[1:3] -= normal * w[4:6]
        flux[1 + axis] += pressure
        flux[3] += pressure * w[1 + axis] - normal * (w[1] * w[4] + w[2] * w[5])
        flux[4:6] -= normal * w[1:3]
        flux[4 + axis] += w[6]
        flux[6] = self.cleaning_speed**2 * normal
        return flux

    def wave_speed(self, w: Array, axis: int) -> Array:
        """A bound on the fast wave, and on the cleaning wave."""
        fast = np.sqrt((self.gamma * w[3] + w[4]**2 + w[5]**2) / w[0])
        return np.asarray(np.maximum(fast, self.cleaning_speed + abs(w[1 + axis])))

    def relax(self, q: Array, dt: float) -> None:
        q[6] *= np.exp(-self.decay_rate * dt)


@dataclass
class Water(Law):
    """Depth, u, v and the surface. The last conserved variable is the bed."""
    manning: float
    gravity: float = 9.81
    film: float = 1e-4  # thinner water is at rest

    def conserved(self, w: Array) -> Array:
        return np.array([w[0], w[0] * w[1], w[0] * w[2], w[3] - w[0]])

    def primitive(self, q: Array) -> Array:
        depth = np.maximum(q[0], 0)
        per_depth = (depth > self.film) / np.maximum(depth, self.film)
        return np.array([depth, q[1] * per_depth, q[2] * per_depth, q[3] + depth])

    def flux(self, q: Array, w: Array, axis: int) -> Array:
        flux: Array = q * w[1 + axis]
        flux[1 + axis] += self.gravity / 2 * w[0]**2
        return flux

    def wave_speed(self, w: Array, axis: int) -> Array:
        return np.asarray(np.sqrt(self.gravity * np.maximum(w[0], 0)))

    def change(self, left: Array, right: Array, axis: int) -> Array:
        """The hydrostatic reconstruction of Audusse and others (2004)."""
        sill = np.maximum(left[3] - left[0], right[3] - right[0])
        over_left, over_right = (np.array([np.maximum(w[3] - sill, 0), *w[1:]])
                                 for w in (left, right))
        change = super().change(over_left, over_right, axis)
        low, high = right[:, :-1], left[:, 1:]
        change[1 + axis] += self.gravity / 2 * (over_left[0, 1:]**2 - over_right[0, :-1]**2
                                                - (low[0] + high[0]) * (high[3] - low[3]))
        change[3] = 0
        return change

    def relax(self, q: Array, dt: float) -> None:
        """Manning's friction, integrated exactly."""
        depth = np.maximum(q[0], self.film)
        q[1:3] /= 1 + dt * self.gravity * self.manning**2 * np.hypot(q[1], q[2]) / depth**(7 / 3)
