"""Draws all pictures of a run."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from . import fields, series
from .frame import Frame
from .run import ResultError, Run

MOST_ANIMATED = 60


def field_figure(frame: Frame, name: str, variables: list[str], cuts: list[fields.Slice],
                 shows_levels: bool = False) -> Figure:
    if frame.dim == 1:
        return fields.line_figure(frame, name, variables, None, shows_levels)
    planes = fields.rasters(frame, name, variables, cuts, shows_levels=shows_levels)
    return fields.map_figure(planes, name, frame.time,
                             fields.scale_of([plane.values for plane in planes]))


def animation_figures(run: Run, name: str, cuts: list[fields.Slice],
                      shows_levels: bool = False) -> Iterator[Figure]:
    """All on one scale."""
    numbers = np.unique(np.linspace(0, len(run.times) - 1, MOST_ANIMATED).round().astype(int))
    # A run that was resumed from an older release has early frames without the newer fields.
    later = (frame for frame in map(run.frame, numbers)
             if name not in fields.LEVELS + fields.FLOOD_MAPS or name in frame.arrays)
    if run.frame(0).dim == 1:
        frames = list(later)
        skips_land = name == "surface" and fields.is_water(frames[0])
        values = np.concatenate([frame[name][frame["depth"] > 0] if skips_land else frame[name]
                                 for frame in frames])
        scale = fields.Scale(values.min(), values.max(), False, False) if len(values) else None
        yield from (fields.line_figure(frame, name, run.variables, scale, shows_levels)
                    for frame in frames)
        return
    stills = [(fields.rasters(frame, name, run.variables, cuts, 500, shows_levels), frame.time)
              for frame in later]
    scale = fields.scale_of([plane.values for planes, _ in stills for plane in planes])
    for planes, time in stills:
        yield fields.map_figure(planes, name, time, scale)


def animate(run: Run, name: str, cuts: list[fields.Slice], path: Path,
            shows_levels: bool = False) -> None:
    images = []
    for figure in animation_figures(run, name, cuts, shows_levels):
        figure.set_dpi(80)
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        images.append(Image.fromarray(np.array(canvas.buffer_rgba())).convert("RGB"))
    images[0].save(path, save_all=True, append_images=images[1:], loop=0,
                   duration=max(80, min(400, 4000 // len(images))))


def check_cuts(frame: Frame, cuts: list[fields.Slice]) -> None:
    for axis, place in cuts:
        if frame.dim < 3:
            raise ResultError(f"--slice is for 3D runs, and this one is {frame.dim}D.")
        if not frame.lower[axis] <= np.float32(place) <= frame.upper[axis]:
            raise ResultError(f"--slice: keep {'xyz'[axis]} between {frame.lower[axis]:g} and "
                              f"{frame.upper[axis]:g}.")


def check_reference(run: Run, reference: Run) -> None:
    ours, theirs = ([list(section["frequency"]) for section in each.spectra]
                    for each in (run, reference))
    if not ours or ours != theirs:
        raise ResultError("--reference: both runs must be finished, with the same "
                          "Output/Frequencies and as many Output/Sections.")


def draw_run(run: Run, chosen: list[str], number: int | None, cuts: list[fields.Slice],
             directory: Path, shows_levels: bool = False,
             reference: Run | None = None) -> Iterator[Path]:
    """Yields each file once it is written. Without `chosen` variables it draws all."""
    frame = run.frame(-1 if number is None else number) if run.files or number is not None else None
    known = run.variables
    if frame and fields.is_water(frame):
        known += [name for name in dict.fromkeys(fields.LEVELS + fields.FLOOD_MAPS)
                  if name in frame.arrays]
    if shows_levels and frame and "level" not in frame.arrays:
        raise ResultError("--levels: this run has none. They come from Mesh/Levels.")
    if reference:
        check_reference(run, reference)
    for name in chosen:
        if name not in known + (fields.materials(frame, known) if frame else []):
            raise ResultError(f"--variable: there is no {name}. Choose from {', '.join(known)}.")

    def save(figure: Figure, name: str) -> Path:
        directory.mkdir(exist_ok=True)
        figure.savefig(directory / f"{name}.png", dpi=100)
        return directory / f"{name}.png"

    names = chosen or known
    if frame:
        check_cuts(frame, cuts)
        for name in names:
            stem = name + ("_variable" if name in ("history", "probes", "sections", "spectra")
                           else "")
            yield save(field_figure(frame, name, run.variables, cuts, shows_levels),
                       stem if number is None else f"{stem}-{number % len(run.files):05}")
    if frame and number is None and len(run.files) > 1:
        name = next((name for name in names if np.ptp(frame[name]) > 0), names[0])
        animate(run, name, cuts, directory / f"{name}.gif", shows_levels)
        yield directory / f"{name}.gif"
    if len(run.history.get("time", ())):
        yield save(series.history_figure(run.history), "history")
    if probed := [name for name in names if run.probes and name in run.probes[0] and name != "bed"]:
        yield save(series.probes_figure(run.probes, probed), "probes")
    if run.sections:
        yield save(series.sections_figure(run.sections), "sections")
    if run.spectra:
        yield save(series.spectra_figure(run.spectra, reference.spectra if reference else None),
                   "spectra")
