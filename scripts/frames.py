"""Reads results with VTK, as ParaView and VisIt do."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader, vtkXMLUnstructuredGridReader


def listed_frames(directory: Path) -> list[tuple[float, Path]]:
    entries = ElementTree.parse(directory / "solution.pvd").iter("DataSet")
    return [(float(entry.attrib["timestep"]), directory / entry.attrib["file"])
            for entry in entries]


@dataclass
class Boxes:
    """One value on each of some boxes, so that a frame and a reference are measured alike."""
    lower: NDArray[np.float64]
    upper: NDArray[np.float64]
    values: NDArray[np.float64]

    @staticmethod
    def on_grid(values: NDArray[np.float64], h: float) -> "Boxes":
        """Cubes of side h, from the origin on."""
        places = np.indices(values.shape, dtype=float).reshape(values.ndim, -1).T
        return Boxes(h * places, h * (places + 1), values.ravel())

    def front(self, level: float, along: int, at: float, last: bool = False) -> float:
        """The first or the last place on a line in 2D where the value exceeds a level."""
        crossed = ((self.lower[:, 1 - along] <= at) & (self.upper[:, 1 - along] > at)
                   & (self.values > level))
        return float(self.upper[crossed, along].max() if last else self.lower[crossed, along].min())

    def means(self, *counts: int) -> NDArray[np.float64]:
        """Over so many equal blocks per direction, which must not cut any box."""
        lower, upper = self.lower[:, :len(counts)], self.upper[:, :len(counts)]
        shares = ((lower + upper) / 2 - lower.min(axis=0)) / (upper.max(axis=0) - lower.min(axis=0))
        blocks = np.ravel_multi_index(tuple((shares * counts).astype(int).T), counts)
        sizes = (upper - lower).prod(axis=1)
        return np.reshape(np.bincount(blocks, sizes * self.values) / np.bincount(blocks, sizes),
                          counts)


class Frame:
    def __init__(self, path: Path) -> None:
        is_parallel = path.suffix == ".pvtu"
        reader = vtkXMLPUnstructuredGridReader() if is_parallel else vtkXMLUnstructuredGridReader()
        reader.SetFileName(str(path))
        reader.Update()
        self.grid = reader.GetOutput()
        self.points = vtk_to_numpy(self.grid.GetPoints().GetData()).astype(float)

    def __getitem__(self, name: str) -> Any:
        return vtk_to_numpy(self.grid.GetPointData().GetArray(name))

    def cells(self) -> Any:
        """The numbers of each cell's points."""
        numbers = vtk_to_numpy(self.grid.GetCells().GetConnectivityArray())
        return numbers.reshape(self.grid.GetNumberOfCells(), -1)

    def boxes(self, name: str) -> Boxes:
        """The cells, with their means of a scalar."""
        corners = self.points[self.cells()]
        return Boxes(corners.min(axis=1), corners.max(axis=1),
                     self[name][self.cells()].mean(axis=1))


def last_frame(directory: Path) -> Frame:
    return Frame(listed_frames(directory)[-1][1])
