"""Pulses of sound that start at rest in the periodic unit box, at constant density."""

from dataclasses import dataclass

import numpy as np
from ridg.tables import Array
from scipy.stats import qmc


@dataclass(frozen=True)
class Pulse:
    """The speeds are those of layers along the last axis, with the heights between them.

    All are expressions of ridg. With several layers, the speeds are constants, and the last is
    the first.
    """

    name: str
    dimension: int
    width: float
    end: float
    speeds: tuple[str, ...]
    heights: tuple[str, ...] = ()

    @property
    def axes(self) -> str:
        return "xyz"[:self.dimension]

    @property
    def pressure(self) -> str:
        """The Laplacian of a Gaussian."""
        square = "(" + " + ".join(f"(({axis} - 0.5)/{self.width})^2" for axis in self.axes) + ")"
        return f"(1 - {square}/{self.dimension})*exp(-0.5*{square})"

    @property
    def speed(self) -> str:
        return "".join(f"if({self.axes[-1]} < {height}, {speed}, " for height, speed in zip(
            self.heights, self.speeds)) + self.speeds[-1] + ")" * len(self.heights)

    @property
    def points(self) -> Array:
        """Where errors are measured. A run takes no more probes."""
        return np.asarray(qmc.Halton(self.dimension, seed=1).random(1000).round(4))


def evaluate(expression: str, coordinates: list[Array]) -> Array:
    names = {"sin": np.sin, "cos": np.cos, "exp": np.exp, "pi": np.pi, "where": np.where,
             **dict(zip("xyz", coordinates))}
    return np.asarray(eval(expression.replace("^", "**").replace("if(", "where("), names),
                      dtype=coordinates[0].dtype)


PULSES = {pulse.name: pulse for pulse in (
    Pulse("2D uniform", 2, 0.009, 0.6, ("1",)),
    Pulse("2D smooth", 2, 0.009, 0.6, (
        "1 + 0.2*sin(2*pi*(2*x + y))*cos(2*pi*(x - 3*y)) + 0.1*sin(2*pi*(5*x + 4*y) + 1)",)),
    Pulse("2D layered", 2, 0.009, 0.6, ("2", "1.5", "1", "2"), (
        "0.12 + 0.04*sin(2*pi*x + 2) + 0.01*sin(4*pi*x)",
        "0.33 + 0.05*sin(2*pi*x) + 0.015*sin(4*pi*x + 1)", "0.72 + 0.05*sin(2*pi*x + 1)")),
    Pulse("3D uniform", 3, 0.05, 0.4, ("1",)),
    Pulse("3D smooth", 3, 0.05, 0.4, (
        "1 + 0.2*sin(2*pi*(x + y))*cos(2*pi*(x - z)) + 0.1*sin(2*pi*(2*x + y + 2*z) + 1)",)),
    # Cut cells are dear in 3D, and so this case is smaller.
    Pulse("3D layered", 3, 0.0625, 0.4, ("1.5", "1", "1.5"), (
        "0.2 + 0.04*sin(2*pi*x) + 0.02*sin(2*pi*y + 1)", "0.8 + 0.04*sin(2*pi*(x + y) + 1)")))}
