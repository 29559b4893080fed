#!/usr/bin/python3
"""Draws the results of `ridg stability` and `ridg convergence` as PNG files beside them."""

import argparse
import itertools
import sys
from pathlib import Path
from typing import Any

from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter
from runner import read_csv, result

Axes = Any
ROUNDING = 1e-8  # growth below this is drawn at the bottom of the scale


def column(rows: list[dict[str, str]], name: str) -> list[float]:
    return [float(row[name]) for row in rows]


def draw_growth(axes: Axes, directory: Path) -> None:
    rows = read_csv(directory / "stability_growth.csv")
    limits = result(directory / "stability.json")
    axes.semilogy(column(rows, "cfl"), [max(g, ROUNDING) for g in column(rows, "growth")])
    axes.axhline(limits["tolerance"], color="gray", linestyle=":", label="tolerance")
    axes.axvline(limits["safe_cfl"], color="tab:green", label=f"safe {limits['safe_cfl']:.3f}")
    axes.axvline(limits["maximum_cfl"], color="tab:red", linestyle="--",
                 label=f"maximum {limits['maximum_cfl']:.3f}")
    axes.set(xlabel="CFL", ylabel="growth per step", xlim=(0, None))
    axes.legend(loc="upper left")


def draw_map(axes: Axes, directory: Path) -> None:
    rows = read_csv(directory / "stability_map.csv")
    limits = result(directory / "stability.json")
    ticks = sorted(set(column(rows, "cfl_x")))
    growth = [max(g, ROUNDING) for g in column(rows, "growth")]
    grid = [growth[i:i + len(ticks)] for i in range(0, len(growth), len(ticks))]
    image = axes.pcolormesh(ticks, ticks, grid, norm=LogNorm(1e-6, 1), cmap="YlOrRd",
                            shading="nearest")
    safe = limits["safe_cfl"]
    axes.plot([0, safe, safe], [safe, safe, 0], color="tab:blue", label=f"safe {safe:.3f}")
    axes.set(xlabel="CFL in x", ylabel="CFL in y", aspect="equal")
    axes.legend(loc="lower left")
    axes.figure.colorbar(image, ax=axes, label="growth per step", extend="both")


def draw_errors(axes: Axes, directory: Path, against: str) -> None:
    rows = read_csv(directory / "convergence.csv")
    styles = {"RIDG": "o-", "LIDG": "^:", "RKDG": "s--"}
    for (method, degree), group in itertools.groupby(rows, lambda r: (r["method"], r["degree"])):
        runs = list(group)
        axes.loglog(column(runs, against), column(runs, "l2"), styles[method], color=f"C{degree}",
                    fillstyle="full" if method == "RIDG" else "none",
                    label=f"{method}, degree {degree}")
    if against == "cells":
        cells = sorted({int(row["cells"]) for row in rows})
        axes.set_xticks(cells, labels=cells)
        axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set(xlabel="cells in x" if against == "cells" else "seconds of stepping",
             ylabel="relative L2 error")
    axes.grid(alpha=0.3)
    axes.legend()


def save(figure: Figure, path: Path) -> None:
    figure.savefig(path, dpi=100)
    print(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("directory", type=Path, help="the Output/Directory of a study")
    directory = parser.parse_args().directory
    plots: list[tuple[str, str, Any, list[str]]] = [
        ("stability_growth.csv", "stability_growth.png", draw_growth, []),
        ("stability_map.csv", "stability_map.png", draw_map, []),
        ("convergence.csv", "error_against_mesh.png", draw_errors, ["cells"]),
        ("convergence.csv", "error_against_time.png", draw_errors, ["seconds"])]
    plots = [plot for plot in plots if (directory / plot[0]).exists()]
    if not plots:
        sys.exit(f"{directory} holds no study. Run 'ridg stability' or 'ridg convergence' first.")
    for _, name, draw, arguments in plots:
        figure = Figure(figsize=(6, 4.5), layout="constrained")
        draw(figure.subplots(), directory, *arguments)
        save(figure, directory / name)


if __name__ == "__main__":
    main()
