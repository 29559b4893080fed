"""Reads results with VTK, as ParaView and VisIt do."""

from xml.etree import ElementTree

from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader, vtkXMLUnstructuredGridReader


def listed_frames(directory):
    entries = ElementTree.parse(directory / "solution.pvd").iter("DataSet")
    return [(float(entry.get("timestep")), directory / entry.get("file")) for entry in entries]


class Frame:
    def __init__(self, path):
        is_parallel = path.suffix == ".pvtu"
        reader = vtkXMLPUnstructuredGridReader() if is_parallel else vtkXMLUnstructuredGridReader()
        reader.SetFileName(str(path))
        reader.Update()
        self.grid = reader.GetOutput()
        self.points = vtk_to_numpy(self.grid.GetPoints().GetData()).astype(float)

    def __getitem__(self, name):
        return vtk_to_numpy(self.grid.GetPointData().GetArray(name))


def last_frame(directory):
    return Frame(listed_frames(directory)[-1][1])
