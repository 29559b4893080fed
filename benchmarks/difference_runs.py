"""Runs of wave_differences.cc, and the search for its cheapest one."""

import math
import subprocess
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from pulse_grids import AVERAGES, axes, interpolate
from pulses import Pulse, evaluate
from ridg.tables import Array
from runner import BUILD
from spectral import reference

PROGRAM = BUILD / "benchmarks/wave_differences"


@dataclass(frozen=True)
class Scheme:
    points: int
    steps: int
    order: int = 4
    average: str = "point samples"

    def work(self, pulse: Pulse) -> int:
        """Rows are updated in whole vectors of eight."""
        return int(math.ceil(self.points / 8) * self.points**(pulse.dimension - 1)
                   * self.steps * self.order)


def solve(pulse: Pulse, scheme: Scheme) -> tuple[Array, float]:
    """The final pressure, and the seconds with those for filling the grid, but not for pipes."""
    start = time.perf_counter()
    grid = axes((scheme.points,) * pulse.dimension, np.float32)
    fields = [evaluate(pulse.pressure, grid), AVERAGES[scheme.average](pulse, grid)]
    filling = time.perf_counter() - start
    arguments = (PROGRAM, pulse.dimension, scheme.points, scheme.steps, scheme.order, pulse.end)
    seconds, _, values = subprocess.run(
        list(map(str, arguments)), check=True, stdout=subprocess.PIPE,
        input=b"".join(field.astype(np.float32).tobytes() for field in fields)
    ).stdout.partition(b"\n")
    return np.frombuffer(values, np.float32).reshape(fields[0].shape), filling + float(seconds)


def seconds(pulse: Pulse, scheme: Scheme) -> float:
    return min(solve(pulse, scheme)[1] for _ in range(9))


@cache
def error(pulse: Pulse, scheme: Scheme) -> float:
    """Infinite for an unstable step."""
    values = solve(pulse, scheme)[0]
    return (reference(pulse).error(interpolate(values, pulse.points)) if abs(values).max() < 10
            else math.inf)


def cheaper(pulse: Pulse, scheme: Scheme) -> Iterator[Scheme]:
    """Neighbours with 3 % less work."""
    stride = 8 if pulse.dimension == 2 else 2
    others = [replace(scheme, points=scheme.points + k * stride) for k in (0, -1, 1, -2, 2)]
    others += [replace(scheme, order=6 - scheme.order)]
    others += [replace(scheme, average=name) for name in AVERAGES if pulse.heights]
    for other in others:
        steps = int(0.97 * scheme.work(pulse) / replace(other, steps=1).work(pulse))
        yield replace(other, steps=steps)


def cheapest(pulse: Pulse, tolerance: float, scheme: Scheme) -> Scheme:
    """Refines a guess until it is accurate, and then descends while it stays so."""
    for _ in range(30):
        if error(pulse, scheme) <= tolerance:
            break
        scheme = replace(scheme, points=2 * math.ceil(0.52 * scheme.points),
                         steps=math.ceil(1.12 * scheme.steps))
    else:
        raise SystemExit(f"Finite differences do not reach {tolerance} in {pulse.name}.")
    while better := next((other for other in cheaper(pulse, scheme)
                          if error(pulse, other) <= tolerance), None):
        scheme = better
    return scheme
