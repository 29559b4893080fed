"""A Ricker pulse from a point behind a disc or a sphere of radius 1 and permittivity 4.

The series are Mie's. The frequencies are complex, so that the ringing does not wrap around in time.
"""

from collections.abc import Callable

import numpy as np
import numpy.typing as npt
from scipy import special

Array = npt.NDArray[np.float64]
Spectrum = npt.NDArray[np.complex128]
INDEX = 2


def in_time(response: Callable[[Spectrum], Spectrum], frequency: float, times: Array) -> Array:
    """Of ricker(t - 1.5 / frequency, frequency). Fields go with exp(-i w t)."""
    period = 4 * times[-1]
    w = 2 * np.pi / period * np.arange(int(4.5 * frequency * period)) + 14j / period
    scaled = w / (2 * np.pi * frequency)
    pulse = 2 / (np.sqrt(np.pi) * frequency) * scaled**2 * np.exp(1.5j * w / frequency - scaled**2)
    pulse[0] /= 2
    return np.asarray(2 / period * (np.exp(-1j * np.outer(times, w)) @ (pulse * response(w))).real)


def behind_disc(source: complex, probe: complex, w: Spectrum) -> Spectrum:
    """H_z from a rate of H_z. Places are complex numbers."""
    n = np.arange(60)[:, None]
    ratio = special.jvp(n, INDEX * w) / special.jv(n, INDEX * w) / INDEX
    scattered = ((ratio * special.jv(n, w) - special.jvp(n, w))
                 / (special.h1vp(n, w) - ratio * special.hankel1(n, w)))
    terms = (np.where(n == 0, 1, 2) * scattered * special.hankel1(n, w * abs(source))
             * special.hankel1(n, w * abs(probe)) * np.cos(n * np.angle(probe / source)))
    return np.asarray(w / 4 * (special.hankel1(0, w * abs(probe - source)) + terms.sum(axis=0)))


def behind_sphere(height: float, x: float, z: float, w: Spectrum) -> Spectrum:
    """H_y at y = 0 from a current along z at that height on the axis, by its Debye potential."""
    n = np.arange(1, 30)[:, None]

    def riccati(function: Callable[..., Spectrum], s: Spectrum) -> tuple[Spectrum, Spectrum]:
        """s times the spherical function, and the slope of that."""
        value, lower = (np.sqrt(np.pi * s / 2) * function(n + half, s) for half in (0.5, -0.5))
        return value, lower - n * value / s

    (j, j_slope), (h, h_slope) = riccati(special.jv, w), riccati(special.hankel1, w)
    inner, inner_slope = riccati(special.jv, INDEX * w)
    ratio = inner_slope / inner / INDEX
    r, distance = np.hypot(x, z), np.hypot(x, z - height)
    terms = ((2 * n + 1) * (ratio * j - j_slope) / (h_slope - ratio * h)
             * riccati(special.hankel1, w * height)[0] * riccati(special.hankel1, w * r)[0]
             * -special.lpmv(1, n, z / r))
    direct = x * (1 - 1j * w * distance) * np.exp(1j * w * distance) / distance**3
    return np.asarray((direct + 1j / (w * height**2 * r) * terms.sum(axis=0)) / (4 * np.pi))
