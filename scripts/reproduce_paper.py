"""Reproduces the tables and stability figures of Guthrey and Rossmanith (2019).

Finished runs are kept, so that an interrupted call continues where it stopped.
"""

import argparse
import math
import sys
from collections.abc import Iterator
from pathlib import Path

from matplotlib.figure import Figure
from ridg import studies
from runner import ROOT, Settings, analyse_once, read_csv, run_once
from runner import table_header, table_row as line

Row = dict[str, str]
NORMS = ("l1", "l2", "linf")


def published(name: str) -> list[Row]:
    return read_csv(ROOT / "prm/paper" / f"{name}.csv")


def scheme(row: Row) -> Settings:
    return {"Discretization/Method": row["method"], "Discretization/Degree": row["degree"]}


def header(title: str, *columns: str) -> Iterator[str]:
    yield from ("", f"## {title}", "", *table_header(*columns))


def is_quick(row: Row) -> bool:
    return int(row["cells"]) <= {"1": 640, "2": 160, "3": 20}[row["dimension"]]


def error_table(problem: str, directory: Path, is_full: bool) -> Iterator[str]:
    yield from header(f"{problem.capitalize()}: relative errors, with the paper's in brackets",
                      "Dim.", "Method", "Degree", "Cells", "Steps", "L1", "L2", "L2 / paper",
                      "L2 rate", "Linf")
    previous: dict[tuple[str, str, str], tuple[int, float]] = {}
    for row in published(problem):
        if not (is_full or is_quick(row)):
            continue
        step = ({"Time stepping/CFL": row["cfl"]} if "cfl" in row
                else {"Time stepping/Number of steps": row["steps"]})
        series = (row["dimension"], row["method"], row["degree"])
        name = "_{dimension}d-{method}-{degree}-{cells}".format(**row)
        summary = run_once(f"paper/{problem}_{row['dimension']}d",
                           {**scheme(row), "Mesh/Cells": row["cells"], **step},
                           directory / (problem + name))
        errors = summary["errors"]["q"]
        rate = ""
        if series in previous:
            cells, error = previous[series]
            rate = f"{math.log(error / errors['l2'], int(row['cells']) / cells):.2f}"
        previous[series] = (int(row["cells"]), errors["l2"])
        l1, l2, linf = (f"{errors[norm]:.2e} ({float(row[norm]):.2e})" for norm in NORMS)
        yield line(*series, row["cells"], summary["steps"], l1, l2,
                   f"{errors['l2'] / float(row['l2']):.3f}", rate, linf)


def limits(row: Row, directory: Path) -> list[str]:
    dimension = int(row["dimension"])
    sampling: Settings = {"Stability analysis/Wave numbers": 2000}
    if dimension > 1:
        sampling = {"Stability analysis/Map samples": 0}
    figures = analyse_once("paper/stability", {"Dimension": dimension, **scheme(row), **sampling},
                           directory / "stability_{dimension}d-{method}-{degree}".format(**row))
    return [f"{figures['safe_cfl']:.3f}", f"{figures['maximum_cfl']:.3f}",
            "{wave_numbers}, {flows}, {cfl_samples}".format(**figures["sampling"])]


def stability_table(directory: Path) -> Iterator[str]:
    yield from header("CFL limits, basis P", "Dim.", "Method", "Degree", "Paper", "Safe",
                      "Maximum", "Samples: wave numbers per direction, flows, CFL numbers")
    for row in published("stability"):
        yield line(row["dimension"], row["method"], row["degree"], row["cfl"],
                   *limits(row, directory))


def stability_figures(directory: Path, is_full: bool) -> None:
    curves = Figure(figsize=(10, 3.8), layout="constrained")
    maps = Figure(figsize=(16, 6.6), layout="constrained")
    for method, curve, map_row in zip(("LIDG", "RIDG"), curves.subplots(1, 2), maps.subplots(2, 4)):
        studies.draw_growth(curve, directory / f"stability_1d-{method}-5")
        curve.set_title(f"1D {method}, degree 5")
        for degree, axes in zip("1357", map_row):
            folder = directory / f"map-{'full' if is_full else 'quick'}-{method}-{degree}"
            analyse_once("paper/stability", {
                "Dimension": 2, **scheme({"method": method, "degree": degree}),
                "Stability analysis/Wave numbers": 12 if is_full else 8,
                "Stability analysis/Map samples": 41 if is_full else 21}, folder)
            studies.draw_map(axes, folder)
            axes.set_title(f"2D {method}, degree {degree}")
    curves.savefig(directory / "growth_curves.png", dpi=100)
    maps.savefig(directory / "stability_maps.png", dpi=100)


def report(directory: Path, is_full: bool) -> Iterator[str]:
    yield "# The paper's tables, reproduced"
    yield ""
    yield ("Written by `scripts/reproduce-paper" + (" --full" if is_full else "") +
           "`. doc/verification.md gives the source and discusses the differences.")
    yield from stability_table(directory)
    yield from error_table("advection", directory, is_full)
    yield from error_table("burgers", directory, is_full)


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/reproduce-paper", description=__doc__)
    parser.add_argument("--full", action="store_true", help="also run the largest meshes")
    parser.add_argument("--directory", type=Path, default=Path("output/paper"))
    options = parser.parse_args()
    lines = []
    for text in report(options.directory, options.full):
        print(text, flush=True)
        lines.append(text + "\n")
    (options.directory / "tables.md").write_text("".join(lines))
    print(options.directory / "tables.md")
    stability_figures(options.directory, options.full)


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit("Interrupted. The same command continues from here.")
