"""Runs the ridg program for the other scripts."""

import csv
import json
import os
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
BUILD = Path(os.environ.get("RIDG_BUILD_DIR", ROOT / "build"))
PROGRAM = Path(os.environ.get("RIDG", BUILD / "ridg"))

Settings = Mapping[str, object]
Json = dict[str, Any]


def read_csv(path: Path) -> list[dict[str, str]]:
    with open(path, encoding="utf-8") as file:
        return list(csv.DictReader(line for line in file if not line.startswith("#")))


def command_line(words: list[str], case: str, settings: Settings, directory: Path,
                 program: Path = PROGRAM) -> list[str]:
    """`ridg WORDS prm/CASE.prm` with the settings."""
    command = [str(program), *words, str(ROOT / "prm" / f"{case}.prm")]
    for key, value in (*settings.items(), ("Output/Directory", directory)):
        command += ["--set", f"{key}={value}"]
    return command


def call(words: list[str], case: str, settings: Settings, directory: Path, ranks: int = 1,
         program: Path = PROGRAM) -> None:
    """Runs that command line, and exits if it fails."""
    command = command_line(words, case, settings, directory, program)
    if ranks > 1:
        as_root = ["--allow-run-as-root"] if os.geteuid() == 0 else []
        command = ["mpirun", *as_root, "--oversubscribe", "-n", str(ranks), *command]
    process = subprocess.run(command, capture_output=True, text=True, stdin=subprocess.DEVNULL)
    if process.returncode != 0:
        sys.exit(f"This failed: {' '.join(command)}\n{process.stderr}")


def result(path: Path) -> Json:
    figures: Json = json.loads(path.read_text(encoding="utf-8"))
    return figures


def run_once(case: str, settings: Settings, directory: Path) -> Json:
    """The summary of a run. A directory that already holds one is not run again."""
    if not (directory / "summary.json").exists():
        call([], case, settings, directory)
    return result(directory / "summary.json")


def analyse_once(case: str, settings: Settings, directory: Path) -> Json:
    """Like run_once, for `ridg stability`."""
    if not (directory / "stability.json").exists():
        call(["stability"], case, settings, directory)
    return result(directory / "stability.json")


def table_row(*cells: object) -> str:
    return "| " + " | ".join(map(str, cells)) + " |"


def table_header(*columns: str) -> tuple[str, str]:
    return table_row(*columns), table_row(*["---"] * len(columns))
