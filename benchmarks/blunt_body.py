"""Steady flow at Mach 3 past a cylinder or a sphere of radius 1, on a grid that fits the body.

It shares nothing with ridg. Arrays are indexed [variable, radius, angle from the nose].
"""

import numpy as np
from finite_volume_laws import Gas
from finite_volumes import Array, minmod

GAS = Gas()
FREE = np.array([1.4, 3, 0, 1])
BEHIND_SHOCK = 31 / 3  # the pressure


def turned(w: Array, cos: Array, sin: Array) -> Array:
    return np.array([w[0], cos * w[1] + sin * w[2], cos * w[2] - sin * w[1], w[3]])


def outflow(padded: Array, normals: Array, areas: Array) -> Array:
    """From each cell, through its faces across the first axis."""
    steps = np.diff(padded, axis=1)
    left = padded[:, 1:-2] + minmod(steps[:, :-2], steps[:, 1:-1]) / 2
    right = padded[:, 2:-1] - minmod(steps[:, 2:], steps[:, 1:-1]) / 2
    flux = GAS.hll(turned(left, *normals), turned(right, *normals), 0)
    return np.diff(areas * turned(flux, normals[0], -normals[1]), axis=1)


def reflected(w: Array, normals: Array) -> Array:
    image = turned(w, *normals)
    image[1] *= -1
    return turned(image, normals[0], -normals[1])


def stand_off(is_sphere: bool, n_radii: int = 80, n_angles: int = 32) -> float:
    """Where the pressure on the axis is half way up the shock."""
    radii = np.geomspace(1, 1.8 if is_sphere else 3, n_radii + 1)[:, None]
    angles = np.linspace(0, 1.35, n_angles + 1)
    middles, width = (angles[1:] + angles[:-1]) / 2, angles[1]
    heights = radii * np.sin(angles) if is_sphere else np.ones((n_radii + 1, n_angles + 1))
    outwards = np.array([-np.cos(middles), np.sin(middles)])[:, None]
    onwards = np.array([np.sin(angles), np.cos(angles)])[:, :, None]
    arcs = 2 * radii * np.sin(width / 2) * (heights[:, 1:] + heights[:, :-1]) / 2
    rays = (np.diff(radii, axis=0) * (heights[1:] + heights[:-1]) / 2).T
    sections = np.diff(radii**2, axis=0) * np.sin(width) / 2

    def rate(w: Array) -> Array:
        """Times the volume."""
        far = np.broadcast_to(FREE[:, None, None], (4, 2, n_angles))
        radial = np.concatenate([reflected(w[:, 1::-1], outwards), w, far], axis=1)
        w = w.swapaxes(1, 2)
        polar = np.concatenate([reflected(w[:, 1::-1], onwards[:, :1]), w, w[:, [-1, -1]]], axis=1)
        change = -outflow(radial, outwards, arcs) - outflow(polar, onwards, rays).swapaxes(1, 2)
        change[2] += is_sphere * sections * w[3].T
        return change

    # Each cell takes its own step. No wave is faster than 4.
    steps = 0.2 / (arcs[1:] + (rays[1:] + rays[:-1]).T / 2)
    q = GAS.conserved(FREE[:, None, None] * np.ones((n_radii, n_angles)))
    for _ in range(100 * n_radii):
        guess = q + steps * rate(GAS.primitive(q))
        q = (q + guess + steps * rate(GAS.primitive(guess))) / 2
    pressure = GAS.primitive(q)[3, :, 0]
    centres = (radii[1:, 0] + radii[:-1, 0]) / 2
    level = (1 + BEHIND_SHOCK) / 2
    first = int(np.argmax(pressure < level))
    return float(np.interp(level, pressure[[first, first - 1]], centres[[first, first - 1]])) - 1
