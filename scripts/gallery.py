#!/usr/bin/python3
"""Runs the shipped cases and the tutorials, and draws the manual's pictures from their VTU files.

Needs a developer build with the targets step-1, step-2 and step-3. Finished runs are kept in
output/gallery.
"""

import subprocess
from typing import Any

from frames import Frame, last_frame, listed_frames
from matplotlib.figure import Figure
from runner import BUILD, ROOT, Settings, run_once

RUNS = ROOT / "output/gallery"
IMAGES = ROOT / "doc/images"
Panel = tuple[str, Frame, str]


def case(name: str, variable: str, settings: Settings | None = None, frame: int = -1) -> Panel:
    run_once(name, {"Output/Frames": 2, "Checkpoints/Write": "false", **(settings or {})},
             RUNS / name)
    time, path = listed_frames(RUNS / name)[frame]
    return f"{name}, t = {time:g}", Frame(path), variable


def tutorial(name: str, variable: str) -> Panel:
    directory = RUNS / name
    directory.mkdir(parents=True, exist_ok=True)
    subprocess.run([BUILD / "examples" / name / name, ROOT / "examples" / name / f"{name}.prm"],
                   cwd=directory, check=True)
    frame = (Frame(directory / "solution-4.vtu") if name == "step-1"
             else last_frame(directory / "output"))
    return name, frame, variable


def draw(axes: Any, title: str, frame: Frame, variable: str) -> None:
    x, y, _ = frame.points.T
    axes.set(title=title, xlabel="x")
    if not y.any():
        axes.plot(x, frame[variable], linewidth=1)
        marked = frame["limited"] > 0
        axes.plot(x[marked], frame[variable][marked], "r.", markersize=3, label="limited cells")
        axes.set_ylabel(variable)
        axes.legend()
        return
    quadrilaterals = frame.cells()
    triangles = quadrilaterals[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    image = axes.tripcolor(x, y, triangles, frame[variable], shading="gouraud")
    axes.set(aspect="equal", ylabel="y")
    axes.margins(0)
    axes.figure.colorbar(image, ax=axes, label=variable)


def save(name: str, columns: int, *panels: Panel) -> None:
    rows = len(panels) // columns
    figure = Figure(figsize=(4.8 * columns, 3.8 * rows), layout="constrained")
    for number, panel in enumerate(panels):
        draw(figure.add_subplot(rows, columns, number + 1), *panel)
    figure.savefig(IMAGES / f"{name}.png", dpi=90)


def save_waves() -> None:
    save("waves", 3, case("bent_waveguide", "magnetic_z"),
         case("focused_ultrasound", "pressure", {"Time stepping/End time": 12.3e-6}),
         case("lamb_problem", "stress_xx", frame=1))


def main() -> None:
    IMAGES.mkdir(exist_ok=True)
    save("advection_2d", 2, case("advection_2d", "q", frame=0), case("advection_2d", "q", frame=1))
    save("shocks_1d", 2, case("burgers_shock", "q"), case("sod", "density"),
         case("shu_osher", "density"), case("blast_waves", "density"))
    save("linear", 3, case("rotation", "q", frame=1), case("swirl", "q", frame=1),
         case("acoustic_room", "pressure", frame=1))
    save_waves()
    for name, variable in (("step-1", "q"), ("step-2", "density"), ("step-3", "density")):
        save(name, 1, tutorial(name, variable))
    save("shocks_2d", 2, case("isentropic_vortex", "density"), case("dam_break", "depth"),
         case("kelvin_helmholtz", "density"),
         case("riemann_2d", "density", {"Discretization/Method": "RIDG"}))


if __name__ == "__main__":
    main()
