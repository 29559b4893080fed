"""Reads the VTU files that ridg writes. VTK itself would be a far larger download than ridg."""

import base64
import zlib
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from .tables import Array, Table


@dataclass
class Grid:
    time: float
    points: Array
    cells: Array
    values: Table


def decode(element: ElementTree.Element) -> Array:
    """An array is a header with the sizes of its zlib blocks and then those, each in base64."""
    text = (element.text or "").strip()
    n_blocks = int(np.frombuffer(base64.b64decode(text[:8])[:4], "<u4")[0])
    header_length = 4 * -(-4 * (3 + n_blocks) // 3)
    ends = np.cumsum(np.frombuffer(base64.b64decode(text[:header_length]), "<u4")[3:])
    blocks = base64.b64decode(text[header_length:])
    data = b"".join(zlib.decompress(blocks[int(start):int(end)])
                    for start, end in zip([0, *ends], ends))
    values = np.frombuffer(data, np.dtype(element.attrib["type"].lower()).newbyteorder("<"))
    width = int(element.get("NumberOfComponents", 1))
    return values.reshape(-1, width) if width > 1 else values


def read_grid(path: Path) -> Grid:
    """A .vtu, or all pieces of a .pvtu."""
    root = ElementTree.parse(path).getroot()
    if path.suffix == ".pvtu":
        pieces = [read_grid(path.parent / piece.attrib["Source"]) for piece in root.iter("Piece")]
        pieces = [piece for piece in pieces if len(piece.points)] or pieces
        firsts = np.cumsum([0, *(len(piece.points) for piece in pieces)])
        return Grid(pieces[0].time, np.concatenate([piece.points for piece in pieces]),
                    np.concatenate([piece.cells + first for piece, first in zip(pieces, firsts)]),
                    {name: np.concatenate([piece.values[name] for piece in pieces])
                     for name in pieces[0].values})

    def arrays(section: str) -> Table:
        return {element.get("Name", ""): decode(element)
                for element in root.iterfind(f".//{section}/DataArray")}

    if root.find(".//Piece[@NumberOfPoints='0']") is not None:
        return Grid(np.nan, np.empty((0, 3)), np.empty((0, 0)), {})
    cells = arrays("Cells")
    return Grid(float(root.findtext(".//DataArray[@Name='TIME']", "nan")),
                next(iter(arrays("Points").values())).astype(float),
                cells["connectivity"].reshape(len(cells["offsets"]), -1), arrays("PointData"))
