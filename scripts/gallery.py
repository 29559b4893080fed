#!/usr/bin/python3
"""Runs the shipped cases, and draws the manual's pictures. Finished runs stay in output/gallery.

With --tutorials it draws theirs too, which needs the targets step-1, step-2 and step-3.
"""

import subprocess
import sys
from typing import Any

import diagrams
from matplotlib.figure import Figure
from runner import BUILD, ROOT, Settings, run_once

sys.path.insert(0, str(ROOT / "python"))
from ridg import Frame, Run, fields, plots  # noqa: E402

RUNS = ROOT / "output/gallery"
IMAGES = ROOT / "doc/images"

# A case, its variable and its frame.
Panel = tuple[str, str, int]
SHEETS: dict[str, tuple[int, list[Panel]]] = {
    "linear": (2, [("rotation", "q", 3), ("swirl", "q", 5), ("acoustic_room", "pressure", 5),
                   ("l_shaped_room", "pressure", 6)]),
    "shocks_1d": (3, [("burgers_shock", "q", -1), ("sod", "density", -1),
                      ("shu_osher", "density", -1), ("blast_waves", "density", -1),
                      ("brio_wu", "density", -1), ("solitary_wave", "surface", 9)]),
    "shocks_2d": (3, [("explosion", "density", -1), ("sedov", "density", -1),
                      ("riemann_2d", "density", -1), ("kelvin_helmholtz", "density", -1),
                      ("orszag_tang", "density", -1), ("dam_break", "depth", -1)])}
# These are drawn as `ridg plot` draws them.
SINGLE: list[Panel] = [("double_mach", "density", -1), ("forward_step", "density", -1),
                       ("bent_waveguide", "magnetic_z", -1), ("lamb_problem", "velocity_y", 8),
                       ("focused_ultrasound", "pressure", -2), ("valley_flood", "depth", -1),
                       ("ring_resonator", "magnetic_z", 4), ("hill", "velocity_y", 11),
                       ("cylinder", "density", -1)]


def finished(case: str, changes: Settings | None = None, name: str = "") -> Run:
    directory = RUNS / (name or case)
    run_once(case, {"Checkpoints/Write": "false", **(changes or {})}, directory)
    return Run(directory)


def draw_panel(axes: Any, case: str, name: str, number: int) -> None:
    run = finished(case)
    frame = run.frame(min(number, len(run.times) - 1))
    if frame.dim == 1:
        fields.draw_line(axes, frame, name, run.variables)
    else:
        plane, = fields.rasters(frame, name, run.variables, [])
        image = fields.draw_map(axes, plane, fields.scale_of([plane.values]))
        axes.figure.colorbar(image, ax=axes, label=name)
    axes.set_title(f"{case}, t = {frame.time:.4g}")


def draw_tutorial(step: str, name: str) -> None:
    directory = RUNS / step
    directory.mkdir(parents=True, exist_ok=True)
    subprocess.run([BUILD / "examples" / step / step, ROOT / "examples" / step / f"{step}.prm"],
                   cwd=directory, check=True)
    frame = (Frame(directory / "solution-4.vtu") if step == "step-1"
             else Run(directory / "output").frame())
    plots.field_figure(frame, name, [name], []).savefig(IMAGES / f"{step}.png", dpi=70)


def main() -> None:
    for sheet, (columns, panels) in SHEETS.items():
        rows = len(panels) // columns
        figure = Figure(figsize=(4.8 * columns, 3.8 * rows), layout="constrained")
        for place, panel in enumerate(panels):
            draw_panel(figure.add_subplot(rows, columns, place + 1), *panel)
        figure.savefig(IMAGES / f"{sheet}.png", dpi=80)
    for case, name, number in SINGLE:
        run = finished(case)
        plots.field_figure(run.frame(number), name, run.variables, []).savefig(
            IMAGES / f"{case}.png", dpi=100)
    bay = finished("tsunami_bay")
    plots.field_figure(bay.frame(4), "surface", bay.variables, [], shows_levels=True).savefig(
        IMAGES / "tsunami_bay.png", dpi=80)
    for name, solid in (("wall", "x > 0.6 && x < 0.69 && y < 0.24"),
                        ("dome", "(x - 0.75)^2 + y^2 < 0.15^2")):
        blast = finished("sedov", {"Mesh/Solid": solid}, name)
        plots.field_figure(blast.frame(), "pressure", blast.variables, []).savefig(
            IMAGES / f"blast_{name}.png", dpi=80)
    diagrams.cut_cells().savefig(IMAGES / "cut_cells.png", dpi=80, bbox_inches="tight")
    diagrams.levels().savefig(IMAGES / "levels.png", dpi=80)
    if "--tutorials" in sys.argv:
        for step, name in (("step-1", "q"), ("step-2", "density"), ("step-3", "density")):
            draw_tutorial(step, name)


if __name__ == "__main__":
    main()
