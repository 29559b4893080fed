"""Reference solutions for the pulses: Fourier series in space, and Chebyshev's in time."""

import hashlib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from pulse_grids import axes, band_limited, interpolate, point_samples
from pulses import Pulse, evaluate
from ridg.tables import Array
from scipy import fft, special

CACHE = Path("output/benchmark/references")
TOLERANCE = 3e-4


@dataclass(frozen=True)
class Reference:
    """The final pressure at the pulse's points, and its distance from that of a coarser grid.

    The distance bounds the error: layers converge at order 2.5, and other media faster.
    """

    values: Array
    doubt: float

    def error(self, values: Array) -> float:
        return float(np.linalg.norm(values - self.values) / np.linalg.norm(self.values))


def solve(pulse: Pulse, shape: tuple[int, ...]) -> Array:
    """Applies cos(t sqrt(A)), with A = -c^2 Laplacian, as a Chebyshev series in A."""
    grid = axes(shape, np.float64)
    squares = band_limited(pulse, grid) if pulse.heights else point_samples(pulse, grid)
    waves = np.ix_(*(fft.fftfreq(n, 1 / n) for n in shape[:-1]), np.arange(shape[-1] // 2 + 1))
    symbol = np.asarray(sum((2 * np.pi * k)**2 for k in waves))
    bound = squares.max() * symbol.max()
    symbol *= 4 / bound

    def doubled(u: Array) -> Array:
        """2 (1 - 2 A / bound) u"""
        return np.asarray(2 * u - squares * fft.irfftn(symbol * fft.rfftn(u), shape))

    # cos(z sin(a)) is the sum of J_2k(z) cos(2 k a) over all whole k.
    z = pulse.end * np.sqrt(bound)
    factors = special.jv(np.arange(0, z + 10 * np.cbrt(z) + 10, 2), z)
    before = evaluate(pulse.pressure, grid)
    term = doubled(before) / 2
    total = factors[0] * before
    for factor in factors[1:]:
        total += 2 * factor * term
        before, term = term, doubled(term) - before
    return interpolate(total, pulse.points)


def shapes(pulse: Pulse) -> list[tuple[int, ...]]:
    """A coarse grid and a fine one. Kinks need more points, and most of all across them."""
    along, across = (1.9, 1.9) if len(pulse.speeds) == 1 else (3.2, 6.4)
    densities = [along] * (pulse.dimension - 1) + [across]
    return [tuple(fft.next_fast_len(round(factor * each / pulse.width), real=True)
                  for each in densities) for factor in (1, 1.5)]


def solve_once(pulse: Pulse, shape: tuple[int, ...]) -> Array:
    key = hashlib.sha256(repr((pulse, shape)).encode() + pulse.points.tobytes())
    path = CACHE / f"{key.hexdigest()[:16]}.npy"
    if not path.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        np.save(path, solve(pulse, shape))
    return np.asarray(np.load(path))


@cache
def reference(pulse: Pulse) -> Reference:
    coarse, fine = (solve_once(pulse, shape) for shape in shapes(pulse))
    doubt = Reference(fine, 0).error(coarse)
    if not doubt <= TOLERANCE:
        raise SystemExit(f"The reference for {pulse.name} may err by {doubt:.1e}. "
                         "Refine its grids in benchmarks/spectral.py.")
    return Reference(fine, doubt)
