"""The sketches in doc/method.md."""

from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Patch, Rectangle

BLUE, ORANGE, GREY = "#bcd7ee", "#f6c28b", "#dddddd"


def draw_grid(axes: Any, lower: tuple[float, float], upper: tuple[float, float],
              size: float) -> None:
    x, y = (np.arange(lower[k], upper[k] + size / 2, size) for k in (0, 1))
    axes.vlines(x, lower[1], upper[1], "k", lw=0.6 * size)
    axes.hlines(y, lower[0], upper[0], "k", lw=0.6 * size)
    axes.set_aspect("equal")
    axes.axis("off")


def cut_cells() -> Figure:
    figure = Figure(figsize=(10, 4.2), layout="constrained")
    axes = figure.subplots()
    radius, cells, fine = 4.7, 6, 100
    x, y = np.meshgrid(*[(np.arange(cells * fine) + 0.5) / fine] * 2, indexing="ij")
    is_open = np.hypot(x, y) > radius
    shares = is_open.reshape(cells, fine, cells, fine).mean(axis=(1, 3))
    kinds = np.kron(np.digitize(shares, [0.4, 1]) + 1, np.ones((fine, fine))) * is_open
    axes.imshow(kinds.T, origin="lower", extent=(0, cells, 0, cells), interpolation="none",
                cmap=ListedColormap([GREY, ORANGE, BLUE, "white"]))
    draw_grid(axes, (0, 0), (cells, cells), 1)
    axes.add_patch(Circle((0, 0), radius, fill=False, lw=2))
    for i, j in np.argwhere((shares > 0) & (shares < 0.4)):
        piece = is_open & (x // 1 == i) & (y // 1 == j)
        home = (i + 1, j) if shares[i + 1, j] > shares[i, j + 1] else (i, j + 1)
        axes.annotate("", np.add(home, 0.6), (x[piece].mean(), y[piece].mean()),
                      arrowprops={"arrowstyle": "->"})
    labels = {"white": "A plain cell", BLUE: "A piece with a polynomial of its own",
              ORANGE: "A piece that shares its neighbour's", GREY: "A solid, or another material"}
    axes.legend(handles=[Patch(fc=colour, ec="k", label=text) for colour, text in labels.items()],
                loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    return figure


def levels() -> Figure:
    figure = Figure(figsize=(10, 3.6), layout="constrained")
    mesh, steps = figure.subplots(1, 2)
    mesh.add_patch(Rectangle((2, 1), 6, 6, fc=ORANGE))
    mesh.add_patch(Rectangle((3, 2), 4, 4, fc=BLUE))
    draw_grid(mesh, (0, 0), (10, 8), 1)
    draw_grid(mesh, (2, 1), (8, 7), 0.5)
    mesh.set_title("A fine level (blue), and its padding (orange)")
    for height, start, length, text in ((2, 0, 2, "coarse step"), (0, 0, 1, "fine step"),
                                        (0, 1, 1, "fine step")):
        steps.add_patch(Rectangle((start, height), length, 0.6, ec="k",
                                  fc="white" if height else BLUE))
        steps.text(start + length / 2, height + 0.3, text, ha="center", va="center")
    for place, heights, text in ((0, (0.6, 2), " fill the padding"),
                                 (2, (2, 0.6), "correct the edge, \nreplace covered cells ")):
        steps.annotate("", (place, heights[0]), (place, heights[1]),
                       arrowprops={"arrowstyle": "->"})
        steps.text(place, 1.3, text, ha="right" if place else "left", va="center")
    steps.set(xlim=(-0.1, 2.1), ylim=(-0.3, 2.9), title="One step, with time to the right")
    steps.axis("off")
    return figure
