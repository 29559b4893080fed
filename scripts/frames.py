"""Reads results with VTK, as ParaView and VisIt do."""

from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader, vtkXMLUnstructuredGridReader


def listed_frames(directory: Path) -> list[tuple[float, Path]]:
    entries = ElementTree.parse(directory / "solution.pvd").iter("DataSet")
    return [(float(entry.attrib["timestep"]), directory / entry.attrib["file"])
            for entry in entries]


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


def last_frame(directory: Path) -> Frame:
    return Frame(listed_frames(directory)[-1][1])
