"""The solution at one time."""

from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from .simplices import locate
from .tables import Array
from .vtu import read_grid

# In VTK's order.
CORNERS = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0],
                    [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]])


class Frame:
    """Values on `points`, which are the corners of the linear `cells`."""

    def __init__(self, path: Path | str) -> None:
        grid = read_grid(Path(path))
        self.time = grid.time
        self.dim = int(grid.cells.shape[1]).bit_length() - 1
        self.points: Array = grid.points[:, :self.dim]
        self.cells: Array = grid.cells
        self.lower: Array = self.points.min(axis=0)
        self.upper: Array = self.points.max(axis=0)
        self.arrays = grid.values

    def __getitem__(self, name: str) -> Array:
        """An array of the file, or a component of one, such as velocity_x."""
        vector, _, axis = name.rpartition("_")
        for stored in (f"{name}_variable", name):
            if stored in self.arrays:
                return self.arrays[stored]
        for stored in (f"{vector}_vector", vector):
            if stored in self.arrays and self.arrays[stored].ndim == 2 and axis in ("x", "y", "z"):
                return self.arrays[stored][:, "xyz".index(axis)]
        raise KeyError(name)

    def amplitude(self, name: str, number: int, points: ArrayLike | None = None) -> Array:
        """The complex field at one of Output/Frequencies, which count from 1, as in at()."""
        real, imaginary = (self[part] if points is None else self.at(part, points)
                           for part in (f"real_{number}_{name}", f"imaginary_{number}_{name}"))
        return np.asarray(real + 1j * imaginary)

    @cached_property
    def levels(self) -> Array:
        """Of each point's cell. A variable of that name is stored under another."""
        stored = self.arrays.get("level", np.zeros(len(self.points)))
        return np.asarray(stored if np.isin(stored, range(21)).all() else 0 * stored, dtype=int)

    @cached_property
    def is_simplex(self) -> Array:
        """Where a surface cuts, cells are triangles or tetrahedra. Segments count as such too."""
        return np.asarray(self.cells[:, 2] == self.cells[:, 3] if self.dim > 1
                          else np.ones(len(self.cells), bool))

    @cached_property
    def lattices(self) -> list[tuple[Array, Array, Array, Array, Array]]:
        """Cells of one size lie on a lattice: its corners and counts, their places, and they."""
        first = self.points[self.cells[:, 0]]
        sizes = self.points[self.cells[:, (CORNERS.sum(axis=1) == self.dim).argmax()]] - first
        levels = self.levels[self.cells[:, 0]]
        widths = sizes[:, 0] * 2.0**levels
        is_small = widths < 0.985 * widths[~self.is_simplex].max(initial=0)
        kinds = np.where(self.is_simplex, -1, 2 * levels + is_small)
        found = []
        for members in (np.flatnonzero(kinds == kind) for kind in np.unique(kinds[kinds >= 0])):
            lower, upper = first[members].min(axis=0), (first + sizes)[members].max(axis=0)
            counts = np.rint((upper - lower) / sizes[members].mean(axis=0)).astype(int)
            places = np.rint((first[members] - lower) / (upper - lower) * counts)
            numbers = np.ravel_multi_index(tuple(places.astype(int).T), counts)
            found.append((lower, upper, counts, np.sort(numbers), members[numbers.argsort()]))
        return found

    def on_lattices(self, name: str, rows: Array) -> Array:
        result = np.full(len(rows), np.nan)
        for lower, upper, counts, numbers, members in self.lattices:
            shares = (rows - lower) / (upper - lower)
            is_inside = (abs(shares - 0.5) <= 0.5 + 1e-6).all(axis=1)
            places = np.clip(np.floor(shares * counts), 0, counts - 1).astype(int)
            wanted = np.ravel_multi_index(tuple(places.T), tuple(counts))
            entries = np.minimum(np.searchsorted(numbers, wanted), len(numbers) - 1)
            hits = is_inside & (numbers[entries] == wanted)
            within = (shares * counts - places)[hits, None, :]
            weights = np.where(CORNERS[:2**self.dim, :self.dim], within, 1 - within).prod(axis=2)
            result[hits] = (weights * self[name][self.cells[members[entries[hits]]]]).sum(axis=1)
        return result

    def at(self, name: str, points: ArrayLike) -> Array:
        """The values at any points, whose coordinates are the last axis. NaN in a solid."""
        given = np.asarray(points, dtype=float)
        if self.dim == 1 and given.shape[-1:] != (1,):
            given = given[..., None]
        rows = given.reshape(-1, self.dim)
        result = self.on_lattices(name, rows)
        # Coordinates are rounded, which leaves cracks between the lattices.
        for corner in CORNERS[:2**self.dim, :self.dim]:
            left = np.isnan(result)
            result[left] = self.on_lattices(
                name, rows[left] + 1e-6 * (corner - 0.5) * (self.upper - self.lower))
        corners = self.cells[self.is_simplex][:, [0, 1, 2, 4][:self.dim + 1]]
        left = np.flatnonzero(np.isnan(result))
        found, simplices, weights = locate(self.points[corners], rows[left],
                                           1e-6 * (self.upper - self.lower))
        result[left[found]] = (weights * self[name][corners[simplices]]).sum(axis=1)
        return result.reshape(given.shape[:-1])
