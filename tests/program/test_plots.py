import shutil

import frames
import numpy as np
import pytest
import ridg as module
from PIL import Image
from ridg import series
from runner import PROGRAM

WAVE = "sin(pi*(x - t))*cos(pi*y)"
FLOW = {"Mesh/Cells": 16, "Equation/Velocity": "1; 0", "Initial condition/Expression": WAVE,
        "Exact solution/Expression": WAVE, "Time stepping/End time": 4.5, "Output/Frames": 3,
        "Output/Probes": "0.1, 0; 0.5, 0.2", "Output/Probe interval": 0.05}


def plot(ridg, directory, *options, status=0):
    process = ridg.call([PROGRAM, "plot", directory, *options])
    assert process.returncode == status, process.stderr
    assert status != 0 or process.stderr == ""
    return process


def pixels(path):
    return np.array(Image.open(path).convert("RGB")).astype(int)


def test_the_module_gives_the_solution(ridg):
    run = module.Run(ridg("advection_2d", FLOW, ranks=3).directory)
    assert run.times == pytest.approx([0, 1.5, 3, 4.5])
    frame = run.frame(1)
    x, y = frame.points.T
    assert frame["q"] == pytest.approx(np.sin(np.pi * (x - 1.5)) * np.cos(np.pi * y), abs=1e-3)
    points = np.random.default_rng(1).uniform(-1, 1, (50, 2))
    x, y = points.T
    assert frame.at("q", points) == pytest.approx(np.cos(np.pi * x) * np.cos(np.pi * y), abs=1e-2)
    assert run.history["max_q"] == pytest.approx(1, abs=1e-2)
    probe = run.probes[0]
    assert probe["q"] == pytest.approx(np.sin(np.pi * (0.1 - probe["time"])), abs=1e-3)
    frequencies, amplitudes = series.spectrum(probe["time"], probe["q"])
    assert (frequencies[amplitudes.argmax()], amplitudes.max()) == pytest.approx((0.5, 1), abs=0.07)


def test_the_module_reads_subcells_and_solids_as_vtk_does(ridg):
    directory = ridg("forward_step", {"Mesh/Cells": "30, 10", "Time stepping/End time": 0.3,
                                      "Output/Frames": 1}).directory
    ours, theirs = module.Run(directory).frame(), frames.last_frame(directory)
    assert (ours["velocity_y"] == theirs["velocity"][:, 1]).all()
    assert (ours.cells == theirs.cells()).all() and ours["limited"].any()
    centres = ours.points[ours.cells].mean(axis=1)
    assert ours.at("density", centres) == pytest.approx(
        theirs["density"][theirs.cells()].mean(axis=1), rel=1e-3)
    assert np.isnan(ours.at("density", [[1, 0.1], [4, 0.5]])).all()


def test_a_run_is_drawn_even_if_unfinished(ridg):
    result = ridg("advection_2d", FLOW, ranks=2)
    assert result.out.splitlines()[-1].endswith(f"ridg plot {result.directory}")
    (result.directory / "summary.json").unlink()
    with open(result.directory / "probes.csv", "a") as file:
        file.write("99,4.6,1,0.")
    plot(ridg, result.directory)
    pictures = result.directory / "plots"
    assert {path.name for path in pictures.iterdir()} == {"q.png", "q.gif", "history.png",
                                                          "probes.png"}
    assert Image.open(pictures / "q.gif").n_frames == 4

    plot(ridg, result.directory, "--frame", "2", "--variable", "q")
    last, before = pixels(pictures / "q.png"), pixels(pictures / "q-00002.png")
    assert (abs(last - before).max(axis=2) > 50).mean() > 0.2
    red, _, blue = last.T
    assert (red > blue + 60).mean() > 0.1 and (blue > red + 60).mean() > 0.1


def test_lines_slices_and_land(ridg):
    line = ridg("advection_1d", {"Output/Frames": 1}).directory
    frame = module.Run(line).frame()
    assert frame["exact_q"] == pytest.approx(frame["q"], abs=1e-3) and np.ptp(frame["q"]) > 0.5
    plot(ridg, line)

    cube = ridg("advection_3d", {"Mesh/Cells": 6, "Output/Frames": 1}).directory
    plot(ridg, cube, "--frame", "0")
    three = pixels(cube / "plots/q-00000.png")
    plot(ridg, cube, "--frame", "0", "--slice", "y=0.3")
    assert pixels(cube / "plots/q-00000.png").shape[1] < three.shape[1]

    flood = ridg("valley_flood", {"Mesh/Cells": "20, 10", "Time stepping/End time": 5,
                                  "Output/Frames": 1}).directory
    plot(ridg, flood, "--variable", "depth", "--frame", "1")
    red, green, blue = pixels(flood / "plots/depth-00001.png").T
    assert ((red > green) & (green > blue + 15)).mean() > 0.3


def test_a_flood_gets_its_maps_and_sections(ridg):
    directory = ridg("valley_flood", {
        "Mesh/Cells": "20, 10", "Time stepping/End time": 30, "Output/Frames": 1,
        "Output/Sections": "600, 0, 600, 1000; 1900, 0, 1900, 1000"}).directory
    near, far = module.Run(directory).sections
    assert near["flux_water"].max() > 1000 and not far["flux_water"].any()
    plot(ridg, directory)
    for name in ("greatest_speed", "arrival_time", "sections"):
        assert len(np.unique(pixels(directory / f"plots/{name}.png").reshape(-1, 3), axis=0)) > 100


def test_mistakes_get_one_line(ridg):
    directory = ridg("sod", {"Output/Frames": 1}).directory
    for options, remedy in ((["--variable", "speed"], "density, velocity_x, pressure"),
                            (["--frame", "7"], "from 0 to 1"), (["--slice", "z=0"], "for 3D")):
        message = plot(ridg, directory, *options, status=2).stderr
        assert remedy in message and message.count("\n") == 1
    assert "holds no run" in plot(ridg, ridg.scratch, status=2).stderr
    (directory / "solution-00001.vtu").write_text("<VTKFile")
    assert "solution-00001.vtu cannot be read" in plot(ridg, directory, status=2).stderr
    ridg.environment["RIDG_PYTHON"] = shutil.which("false")
    message = plot(ridg, directory, status=1).stderr
    assert "python3-matplotlib" in message and message.count("\n") == 1
