"""Pictures of one variable in a frame: a line in 1D, a map in 2D, and slices in 3D."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from .frame import Frame
from .tables import Array

Axes = Any
Slice = tuple[int, float]
LEVELS = ("bed", "surface", "greatest_depth")
FLOOD_MAPS = ("greatest_depth", "greatest_speed", "arrival_time")
SOLID = "0.35"
LAND = LinearSegmentedColormap.from_list("land", ["#e8dcc0", "#7a6240"])
DRY_SHARE = 1e-3  # of the greatest depth


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    is_signed: bool
    is_clipped: bool


@dataclass
class Raster:
    """One variable on a plane. Solids and dry land are NaN."""
    axes: list[int]
    extent: list[float]
    title: str
    values: Array
    land: Array | None
    outlines: Array
    levels: Array | None


def scale_of(arrays: list[Array]) -> Scale:
    """A few extreme points, such as those at a source, do not set the range of a signed field."""
    values = np.concatenate([array[np.isfinite(array)] for array in arrays])
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)
    size = max(-low, high)
    if not (low < -0.02 * size and high > 0.02 * size):
        return Scale(low, max(high, low + 1e-5 * size), False, False)
    usual = max(float(np.percentile(abs(values), 99.9)), 0.1 * size)
    limit = usual if usual < 0.7 * size else size
    return Scale(-limit, limit, True, limit < size)


def materials(frame: Frame, variables: list[str]) -> list[str]:
    names = ("density", "sound_speed", "p_speed", "s_speed", "permittivity", "permeability",
             "conductivity")
    return [name for name in names if name in frame.arrays and name not in variables]


def is_water(frame: Frame) -> bool:
    return all(name in frame.arrays for name in LEVELS)


def depth_name(name: str) -> str:
    """The array that tells where `name` has water to speak of."""
    return "greatest_depth" if name in FLOOD_MAPS else "depth"


def dry_depth(frame: Frame, name: str) -> float:
    """A deep sea must not hide the flood beside it, and so only land that began dry counts."""
    depths = frame[depth_name(name)]
    if "arrival_time" in frame.arrays and (flooded := frame["arrival_time"] > 0).any():
        return DRY_SHARE * float(min(depths.max(), frame["greatest_depth"][flooded].max()))
    return DRY_SHARE * float(depths.max())


def jumps(values: Array) -> Array:
    """The pixels at which a material changes abruptly."""
    found = np.zeros(values.shape, dtype=bool)
    for axis in (0, 1):
        step = abs(np.diff(values, axis=axis, prepend=values.take([0], axis=axis)))
        beside = np.minimum(np.roll(step, 1, axis), np.roll(step, -1, axis))
        found |= (step > 5 * beside) & (step > 2e-3 * abs(values))
    return found


def rasterise(frame: Frame, name: str, variables: list[str], cut: Slice | None,
              pixels: int, shows_levels: bool = False) -> Raster:
    axes = [k for k in range(frame.dim) if cut is None or k != cut[0]]
    sides = (frame.upper - frame.lower)[axes]
    counts = np.maximum(pixels * sides / sides.max(), pixels / 5).astype(int)
    points = np.full((counts[1], counts[0], frame.dim), cut[1] if cut else 0.0)
    points[..., axes] = np.stack(np.meshgrid(*(
        frame.lower[k] + (np.arange(n) + 0.5) / n * side
        for k, n, side in zip(axes, counts, sides))), axis=-1)

    values, land = frame.at(name, points), None
    if is_water(frame) and name != "bed":
        is_dry = frame.at(depth_name(name), points) <= dry_depth(frame, name)
        if name == "arrival_time":
            is_dry |= values < 0
        values[is_dry] = np.nan
        land = frame.at("bed", points) if is_dry.any() else None
    outlines = np.zeros(values.shape, dtype=bool)
    for material in materials(frame, variables):
        outlines |= jumps(frame.at(material, points))
    return Raster(axes, [float(end[k]) for k in axes for end in (frame.lower, frame.upper)],
                  f"{'xyz'[cut[0]]} = {cut[1]:.4g}" if cut else "", values, land, outlines,
                  np.rint(frame.at("level", points)) if shows_levels else None)


def rasters(frame: Frame, name: str, variables: list[str], cuts: list[Slice],
            pixels: int = 900, shows_levels: bool = False) -> list[Raster]:
    """In 3D the planes are `cuts`, or else the three through the middle."""
    if frame.dim == 2:
        return [rasterise(frame, name, variables, None, pixels, shows_levels)]
    middle = [(k, float(frame.lower[k] + frame.upper[k]) / 2) for k in range(3)]
    return [rasterise(frame, name, variables, cut, pixels // 2, shows_levels)
            for cut in cuts or middle]


def draw_map(axes: Axes, raster: Raster, scale: Scale) -> Any:
    style = {"origin": "lower", "extent": raster.extent}
    axes.set_facecolor(SOLID)
    if raster.land is not None:
        axes.imshow(raster.land, cmap=LAND, **style)
    image = axes.imshow(raster.values, cmap="RdBu_r" if scale.is_signed else "viridis",
                        vmin=scale.low, vmax=scale.high, **style)
    if raster.outlines.any():
        axes.contour(raster.outlines, [0.5], colors="k" if scale.is_signed else "w",
                     linewidths=0.4, **style)
    if raster.levels is not None and np.nanmax(raster.levels) > np.nanmin(raster.levels):
        axes.contour(raster.levels, np.arange(np.nanmin(raster.levels), np.nanmax(raster.levels))
                     + 0.5, colors="k" if scale.is_signed else "w", linewidths=0.6, **style)
    left, right, bottom, top = raster.extent
    axes.set(xlabel="xyz"[raster.axes[0]], ylabel="xyz"[raster.axes[1]], title=raster.title,
             aspect="equal" if 0.1 < (top - bottom) / (right - left) < 10 else "auto")
    return image


def map_figure(planes: list[Raster], name: str, time: float, scale: Scale) -> Figure:
    width = 7.4 if len(planes) == 1 else 3.9
    shape = max(plane.values.shape[0] / plane.values.shape[1] for plane in planes)
    width /= max(1.0, 1.35 * shape) if len(planes) == 1 else 1
    figure = Figure(figsize=(width * len(planes) + 1.8, width * min(shape, 5) + 1.1),
                    layout="constrained")
    panels = figure.subplots(1, len(planes), squeeze=False)[0]
    images = [draw_map(axes, plane, scale) for axes, plane in zip(panels, planes)]
    figure.colorbar(images[0], ax=panels, label=name, shrink=0.9,
                    extend="both" if scale.is_clipped else "neither")
    figure.suptitle(f"{name} at t = {time:.4g}")
    return figure


def draw_line(axes: Axes, frame: Frame, name: str, variables: list[str]) -> None:
    order = frame.cells[frame.points[frame.cells[:, 0], 0].argsort()].ravel()
    x = frame.points[order, 0]
    gaps = np.flatnonzero(x[2::2] - x[1:-1:2] > (x[1::2] - x[::2]).min() / 2) * 2 + 2

    def along(array: str) -> Array:
        return np.insert(frame[array][order].astype(float), gaps, np.nan)

    for gap in gaps:
        axes.axvspan(x[gap - 1], x[gap], color=SOLID)
    for material in materials(frame, variables):
        for place in x[jumps(frame[material][order][None, :])[0]]:
            axes.axvline(place, color="0.6", linewidth=0.7)
    x, values = np.insert(x, gaps, np.nan), along(name)
    is_dry = np.zeros(len(x), dtype=bool)
    if is_water(frame) and name != "bed":
        is_dry = along(depth_name(name)) <= dry_depth(frame, name)
        is_dry |= (name == "arrival_time") & (values < 0)
    axes.plot(x, np.where(is_dry, np.nan, values), label="ridg")
    if f"exact_{name}" in frame.arrays:
        axes.plot(x, along(f"exact_{name}"), "k--", linewidth=0.8, label="exact")
    axes.set_ylim(axes.get_ylim())
    if is_dry.any():
        axes.fill_between(x, 0, 1, where=is_dry, color=LAND(0.0), linewidth=0,
                          transform=axes.get_xaxis_transform(), label="dry land")
    if name == "surface" and is_water(frame):
        axes.plot(x, along("bed"), color=LAND(1.0), label="bed")
    axes.set(xlabel="x", ylabel=name, xlim=(frame.lower[0], frame.upper[0]))
    if len(axes.get_legend_handles_labels()[0]) > 1:
        axes.legend(loc="upper right")


def line_figure(frame: Frame, name: str, variables: list[str], scale: Scale | None,
                shows_levels: bool = False) -> Figure:
    figure = Figure(figsize=(8, 4.2), layout="constrained")
    axes = figure.subplots()
    draw_line(axes, frame, name, variables)
    if shows_levels:
        order = frame.cells[frame.points[frame.cells[:, 0], 0].argsort()].ravel()
        beside = axes.twinx()
        beside.plot(frame.points[order, 0], frame.levels[order], color="0.6", linewidth=0.7)
        beside.set(ylabel="level", yticks=range(frame.levels.max() + 1))
    if scale and scale.high > scale.low:
        margin = 0.05 * (scale.high - scale.low)
        axes.set_ylim(scale.low - margin, scale.high + margin)
    figure.suptitle(f"{name} at t = {frame.time:.4g}")
    return figure
