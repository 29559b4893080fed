"""The files in a run's directory."""

import json
import zlib
from functools import cached_property
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from .frame import Frame
from .tables import Array, Table, read_table


class ResultError(Exception):
    """A result is missing or damaged. The message names the remedy."""


class Run:
    """It may be parallel, unfinished, or still running."""

    def __init__(self, directory: Path | str) -> None:
        self.directory = Path(directory)
        if not (self.directory / "history.csv").exists():
            raise ResultError(f"{directory} holds no run. Give the Output/Directory of one.")
        index = self.directory / "solution.pvd"
        lines = index.read_text(encoding="utf-8").split("\n") if index.exists() else []
        entries = [ElementTree.fromstring(line).attrib
                   for line in lines if "<DataSet" in line and line.endswith("/>")]
        self.files = [self.directory / entry["file"] for entry in entries]
        self.times: Array = np.array([float(entry["timestep"]) for entry in entries])
        self._pin: int | None = None

    def pinned(self) -> "Run":
        """From now on it refuses to read the files of a later run in its directory."""
        self._pin = (self.directory / "summary.json").stat().st_mtime_ns
        return self

    def _check(self) -> None:
        path = self.directory / "summary.json"
        if self._pin is not None and not (path.exists() and path.stat().st_mtime_ns == self._pin):
            raise ResultError(f"{self.directory} no longer holds this run. Give each run an "
                              "Output/Directory of its own, or leave that to ridg.solve.")

    def frame(self, number: int = -1) -> Frame:
        """Counted from 0, or from the end if negative."""
        self._check()
        if not -len(self.files) <= number < len(self.files):
            raise ResultError(f"{self.directory} has no frame {number}. " + (
                f"Choose one from 0 to {len(self.files) - 1}." if self.files
                else "Run it with Output/Frames above 0."))
        try:
            return Frame(self.files[number])
        except (OSError, ValueError, ElementTree.ParseError, zlib.error) as error:
            raise ResultError(f"{self.files[number]} cannot be read ({error}). "
                              "Choose another frame, or run the case again.") from error

    @cached_property
    def history(self) -> Table:
        self._check()
        return read_table(self.directory / "history.csv")

    @property
    def variables(self) -> list[str]:
        return [name[4:] for name in self.history if name.startswith("min_")]

    def _split(self, file: str, key: str) -> list[Table]:
        self._check()
        path = self.directory / file
        table = read_table(path) if path.exists() else {key: np.array([])}
        return [{name: column[table[key] == number] for name, column in table.items()}
                for number in np.unique(table[key])]

    @cached_property
    def probes(self) -> list[Table]:
        """The columns of probes.csv, for one probe after the other."""
        return self._split("probes.csv", "probe")

    @cached_property
    def sections(self) -> list[Table]:
        """The same for sections.csv."""
        return self._split("sections.csv", "section")

    @cached_property
    def spectra(self) -> list[Table]:
        """One table per section, with a row for each frequency."""
        return self._split("spectra.csv", "section")

    @property
    def summary(self) -> dict[str, Any] | None:
        """None until the run has finished."""
        self._check()
        path = self.directory / "summary.json"
        return json.loads(path.read_text(encoding="utf-8")) if path.exists() else None
