"""Runs a case."""

import itertools
import os
import re
import shutil
import tempfile
import warnings
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from . import arrays, settings
from .errors import InputError, RunError, RunWarning
from .program import call, find_program
from .run import Run

WARNING = "ridg: warning: "


def _claim(wanted: Path) -> Path:
    """The first of `wanted`, `wanted-2` and so on that does not exist. Other processes may ask."""
    for number in itertools.count(1):
        directory = wanted.with_name(f"{wanted.name}-{number}") if number > 1 else wanted
        try:
            directory.mkdir(parents=True)
            break
        except FileExistsError:
            continue
    return directory


def _without_option(message: str) -> str:
    """The caller has typed none."""
    return re.sub(r"^--(set|constant|data): ", "", message)


def _show(line: str, progress: bool) -> None:
    if line.startswith(WARNING):
        warnings.warn(_without_option(line.removeprefix(WARNING)), RunWarning, stacklevel=5)
    elif progress:
        print(line, flush=True)


def solve(case: str | os.PathLike[str] | Mapping[str, object],
          set: Mapping[str, object] | None = None, data: Mapping[str, Any] | None = None,
          ranks: int = 1, *, threads: int | None = None, resume: bool = False,
          progress: bool = True, program: str | Path | None = None) -> Run:
    """Runs a parameter file, or a dictionary such as {"Dimension": 1, "Mesh/Cells": 64}.

    `set` overrides parameters, and its "Constants" may be a dictionary of single ones. `data` maps
    names to paths, or to ((x, y), array) with array[i, j] at x[i], y[j]. Unless you pass an
    Output/Directory here, each call gets a new one.

    Raises InputError or RunError with the program's message. Ctrl-C leaves a checkpoint.
    """
    if not isinstance(ranks, int) or ranks < 1:
        raise InputError(f"ranks: give a whole number from 1, not {ranks!r}.")
    layers = [settings.flatten(each) for each in (case, set) if isinstance(each, Mapping)]
    files = {}
    words = [word for layer in layers for word in settings.arguments(layer)]
    for name, given in (data or {}).items():
        if isinstance(given, (str, os.PathLike)):
            words.append(f"--data={name}={os.fspath(given)}")
        else:
            files[name] = arrays.to_file(name, given)
    chosen = [settings.spell(key, value) for layer in layers for key, value in layer.items()
              if settings.comparable(key) == "output/directory"]
    if resume and not chosen:
        raise InputError("resume: name the run, as set={'Output/Directory': run.directory}.")

    with ExitStack() as stack:
        if isinstance(case, Mapping):
            file = stack.enter_context(tempfile.NamedTemporaryFile(prefix="dictionary-")).name
            # The program refuses a file that sets nothing.
            Path(file).write_text("subsection Output\nset Directory = .\nend\n",
                                  encoding="utf-8")
            places = chosen or ["output/run"]
        else:
            file, places = os.path.join(".", os.path.expanduser(case)), list(chosen)
        start = [find_program(program), file]
        if not places:
            call([*start, "--get=Output/Directory"], 1, places.append)
        directory = Path(places[-1].strip()).expanduser().absolute()
        is_new = not chosen
        if is_new:
            directory = _claim(Path(os.path.normpath(directory)))
        words += [f"--data={name}={each.store(directory / 'arrays')}"
                  for name, each in files.items()]
        words += [f"--set=Output/Directory={directory}", *["--resume"] * resume]
        words += [] if threads is None else [f"--threads={threads}"]
        try:
            call(start + words, ranks, lambda line: _show(line, progress))
        except InputError as error:
            if is_new and not (directory / "history.csv").exists():
                shutil.rmtree(directory)
            message = str(error).replace(f"{file}: ", "") if isinstance(case, Mapping) else error
            raise InputError(_without_option(str(message))) from None
        except RunError as error:
            raise RunError(str(error), directory) from None
    return Run(directory).pinned()
