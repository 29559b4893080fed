"""Puts a pulse and its medium on a periodic grid, and reads values between the grid's points."""

from collections.abc import Callable
from itertools import product

import numpy as np
from pulses import Pulse, evaluate
from ridg.tables import Array
from scipy import fft

Axes = list[Array]


def axes(shape: tuple[int, ...], kind: type) -> Axes:
    """The coordinates, each along an axis of its own."""
    return list(np.ix_(*((np.arange(count) / count).astype(kind) for count in shape)))


def jumps(pulse: Pulse, grid: Axes) -> list[tuple[float, Array]]:
    """Of 1/c^2 at each interface, with its heights."""
    values = [float(speed)**-2 for speed in pulse.speeds]
    return [(above - below, evaluate(height, grid))
            for below, above, height in zip(values, values[1:], pulse.heights)]


def point_samples(pulse: Pulse, grid: Axes) -> Array:
    return np.asarray(evaluate(pulse.speed, grid)**2)


def cell_means(pulse: Pulse, grid: Axes) -> Array:
    """Exact along the last axis, and from two Gauss points along each other one."""
    *level, upward = grid
    shifts = list(product((-12**-0.5, 12**-0.5), repeat=len(level)))
    mean = sum(jump * np.clip((upward - height) * upward.size + 0.5, 0, 1) for shift in shifts
               for jump, height in jumps(pulse, [x + s / x.size for x, s in zip(level, shift)]))
    return np.asarray(1 / (float(pulse.speeds[0])**-2 + mean / len(shifts)))


def band_limited(pulse: Pulse, grid: Axes, taper: float = 0) -> Array:
    """The Fourier series of 1/c^2, as far as the grid holds it (Mittet, 2017).

    Each column has its exact series. That limits the band along the other axes too, where an
    interface rises by less than a cell per cell. A cosine fades the top share `taper` of the band,
    which calms the ripples (Koene and others, 2022).
    """
    count, kind = grid[-1].size, grid[-1].dtype
    waves = 2 * np.pi * np.arange(1, count // 2 + 1, dtype=kind)
    series = np.zeros((*(x.size for x in grid[:-1]), waves.size + 1), np.result_type(kind, 1j))
    series[..., :1] = float(pulse.speeds[-1])**-2
    for jump, height in jumps(pulse, grid):
        series[..., :1] -= jump * height
        series.real[..., 1:] -= jump / waves * np.sin(waves * height)
        series.imag[..., 1:] -= jump / waves * np.cos(waves * height)
    if taper > 0:
        series[..., 1:] *= np.sin(np.pi / 2 * np.minimum((1 - waves / waves[-1]) / taper, 1))**2
    return np.asarray(1 / fft.irfft(series, count, norm="forward"))


# Each gives the squared speed. All but the first are for layers only.
AVERAGES: dict[str, Callable[[Pulse, Axes], Array]] = {
    "point samples": point_samples, "cell means": cell_means, "band-limited": band_limited,
    "tapered": lambda pulse, grid: band_limited(pulse, grid, 0.1)}


def cardinal(count: int, places: Array) -> Array:
    """The weights of trigonometric interpolation, with a row for each place."""
    waves = np.arange(count // 2 + 1)
    return np.asarray(fft.irfft(np.exp(-2j * np.pi * np.outer(places, waves)), count))


def interpolate(values: Array, points: Array) -> Array:
    parts = []
    for some in np.array_split(points, 10):
        part = np.tensordot(cardinal(len(values), some[:, 0]).astype(values.dtype), values, 1)
        for count, places in zip(values.shape[1:], some.T[1:]):
            part = np.einsum("pi,pi...->p...", cardinal(count, places).astype(values.dtype), part)
        parts.append(part)
    return np.concatenate(parts).astype(float)
