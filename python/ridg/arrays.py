"""NumPy arrays, as data files that the program reads."""

import hashlib
import io
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .errors import InputError, RunWarning
from .tables import Array


@dataclass(frozen=True)
class DataFile:
    name: str
    content: bytes
    options: str  # what follows its path in Data

    def store(self, folder: Path) -> str:
        """Returns its entry in Data."""
        folder.mkdir(parents=True, exist_ok=True)
        (folder / self.name).write_bytes(self.content)
        return f'"{(folder / self.name).absolute()}"{self.options}'


def _real(name: str, given: Any) -> Array:
    values = np.asanyarray(given)
    if values.dtype.kind not in "biuf":
        raise InputError(f"data: {name} must hold real numbers, not {values.dtype}.")
    return np.where(getattr(values, "mask", False), np.nan, np.asarray(values, dtype=float))


def _from_meshgrid(name: str, grids: list[Array], values: Array) -> tuple[list[Array], Array]:
    order = [[k for k in range(grid.ndim) if np.ptp(grid, axis=k).any()] for grid in grids]
    if sorted(order) != [[k] for k in range(values.ndim)]:
        raise InputError(f"data: each coordinate of {name} must vary along one index of its own.")
    return ([np.moveaxis(grid, k, -1)[(0,) * (grid.ndim - 1)] for grid, (k,) in zip(grids, order)],
            values.transpose([k for k, in order]))


def _grid(name: str, coordinates: Any, given: Any) -> tuple[list[Array], Array]:
    """The axes, and the values with an index for each in their order."""
    values = _real(name, given)
    has_several = isinstance(coordinates, (tuple, list)) and any(map(np.ndim, coordinates))
    axes = [_real(f"each axis of {name}", axis)
            for axis in (coordinates if has_several else [coordinates])]
    if values.ndim > 1 and all(axis.ndim == values.ndim for axis in axes):
        axes, values = _from_meshgrid(name, axes, values)
    if len(axes) > 3 or not all(
            axis.ndim == 1 and len(axis) > 1 and np.isfinite(axis).all()
            and abs(np.sign(np.diff(axis)).sum()) == len(axis) - 1 for axis in axes):
        raise InputError(f"data: give {name} one to three axes, each with two or more coordinates "
                         "that rise or fall.")
    shape = tuple(map(len, axes))
    if values.shape == shape[::-1] != shape:
        warnings.warn(f"data: {name} is taken as transposed, since its shape is {values.shape} and "
                      f"its axes have {shape}. A square one would not be: pass its .T.",
                      RunWarning, stacklevel=4)
        values = values.T
    if values.shape != shape:
        raise InputError(f"data: {name} has the shape {values.shape}, and its axes need {shape}.")
    return axes, values


def to_file(name: str, given: Sequence[Any]) -> DataFile:
    if not (isinstance(given, (tuple, list)) and len(given) > 1 and name.isidentifier()
            and all(isinstance(option, str) for option in given[2:])):
        raise InputError(f"data: write '{name}' as a name with ((x, y), array), or with a path.")
    axes, values = _grid(name, given[0], given[1])
    file = io.BytesIO()
    if all(abs(axis - np.linspace(axis[0], axis[-1], len(axis))).max()
           <= 1e-6 * abs(axis[1] - axis[0]) for axis in axes):
        np.save(file, np.ascontiguousarray(values.T))
        ends = ", ".join(repr(float(axis[i])) for axis in axes for i in (0, -1))
        suffix, options = "npy", f" extent({ends})"
    else:
        columns = [each.ravel() for each in (*np.meshgrid(*axes, indexing="ij"), values)]
        np.savetxt(file, np.column_stack(columns), "%.17g", comments="",
                   header=" ".join([*"xyz"[:len(axes)], "value"]))
        suffix, options = "txt", ":value decimal(point)"
    # An earlier run in the same directory keeps its own.
    digest = hashlib.sha256(file.getvalue()).hexdigest()[:12]
    return DataFile(f"{name}-{digest}.{suffix}", file.getvalue(), " ".join([options, *given[2:]]))
