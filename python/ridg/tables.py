"""Reads ridg's CSV files."""

import csv
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Table = dict[str, Array]


def to_array(entries: list[str]) -> Array:
    try:
        return np.array([float(entry or "nan") for entry in entries])
    except ValueError:
        return np.array(entries)


def read_table(path: Path | str) -> Table:
    """Each column by its name. A last row that is still being written is left out."""
    lines = Path(path).read_text(encoding="utf-8").split("\n")[:-1]
    names, *rows = list(csv.reader(lines)) or [[]]
    rows = [row for row in rows if len(row) == len(names)]
    return {name: to_array([row[i] for row in rows]) for i, name in enumerate(names)}
