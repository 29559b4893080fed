"""Pictures of the results of `ridg stability` and `ridg convergence`."""

import json
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from .tables import read_table

Axes = Any
ROUNDING = 1e-8  # growth below this is drawn at the bottom of the scale


def read_limits(directory: Path) -> Any:
    return json.loads((directory / "stability.json").read_text(encoding="utf-8"))


def draw_growth(axes: Axes, directory: Path) -> None:
    table, limits = read_table(directory / "stability_growth.csv"), read_limits(directory)
    axes.semilogy(table["cfl"], np.maximum(table["growth"], ROUNDING))
    axes.axhline(limits["tolerance"], color="gray", linestyle=":", label="tolerance")
    axes.axvline(limits["safe_cfl"], color="tab:green", label=f"safe {limits['safe_cfl']:.3f}")
    axes.axvline(limits["maximum_cfl"], color="tab:red", linestyle="--",
                 label=f"maximum {limits['maximum_cfl']:.3f}")
    axes.set(xlabel="CFL", ylabel="growth per step", xlim=(0, None))
    axes.legend(loc="upper left")


def draw_map(axes: Axes, directory: Path) -> None:
    table = read_table(directory / "stability_map.csv")
    ticks = np.unique(table["cfl_x"])
    growth = np.maximum(table["growth"], ROUNDING).reshape(-1, len(ticks))
    image = axes.pcolormesh(ticks, ticks, growth, norm=LogNorm(1e-6, 1), cmap="YlOrRd",
                            shading="nearest")
    safe = read_limits(directory)["safe_cfl"]
    axes.plot([0, safe, safe], [safe, safe, 0], color="tab:blue", label=f"safe {safe:.3f}")
    axes.set(xlabel="CFL in x", ylabel="CFL in y", aspect="equal")
    axes.legend(loc="lower left")
    axes.figure.colorbar(image, ax=axes, label="growth per step", extend="both")


def draw_errors(axes: Axes, directory: Path, against: str) -> None:
    table = read_table(directory / "convergence.csv")
    styles = {"RIDG": "o-", "LIDG": "^:", "RKDG": "s--"}
    for method, degree in dict.fromkeys(zip(table["method"], table["degree"])):
        rows = (table["method"] == method) & (table["degree"] == degree)
        axes.loglog(table[against][rows], table["l2"][rows], styles[method], color=f"C{degree:g}",
                    fillstyle="full" if method == "RIDG" else "none",
                    label=f"{method}, degree {degree:g}")
    if against == "cells":
        cells = np.unique(table["cells"]).astype(int)
        axes.set_xticks(cells, labels=cells)
        axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set(xlabel="cells in x" if against == "cells" else "seconds of stepping",
             ylabel="relative L2 error")
    axes.grid(alpha=0.3)
    axes.legend()


def draw_study(directory: Path, target: Path) -> Iterator[Path]:
    """Yields each file once it is written."""
    plots: list[tuple[list[str], str, Callable[[Axes, Path], None]]] = [
        (["stability.json"], "stability_growth", draw_growth),
        (["stability.json", "stability_map.csv"], "stability_map", draw_map),
        (["convergence.csv"], "error_against_mesh", partial(draw_errors, against="cells")),
        (["convergence.csv"], "error_against_time", partial(draw_errors, against="seconds"))]
    for sources, name, draw in plots:
        if all((directory / source).exists() for source in sources):
            figure = Figure(figsize=(6, 4.5), layout="constrained")
            draw(figure.subplots(), directory)
            target.mkdir(exist_ok=True)
            figure.savefig(target / f"{name}.png", dpi=100)
            yield target / f"{name}.png"
