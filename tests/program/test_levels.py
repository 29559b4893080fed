"""Levels with ranks, checkpoints, frames and plots."""

import shutil

import numpy as np
import pytest
from frames import last_frame
from runner import ROOT, read_csv

from ridg import Frame, Run

END = "Time stepping/End time"
BLAST = {"Mesh/Cells": "29, 27", "Mesh/Levels": 2, "Discretization/Degree": 2, END: 0.04,
         "Output/Frames": 2, "Output/Probes": "0.1, 0.1; 0.02, 0.15",
         "Output/Probe interval": 0.003, "Output/Sections": "0.1, 0, 0.1, 1.2"}
BAY = {"Mesh/Cells": 12, "Mesh/Levels": 2, END: 600, "Output/Frames": 2,
       "Mesh/Greatest level": "if(abs(y) < 20*km, 2, 1)"}
DISC = {"Mesh/Cells": "24, 16", "Mesh/Levels": 1, "Discretization/Degree": 2, END: 0.004,
        "Output/Frames": 2, "Equation/Density": "if((x - 2.4)^2 + (y - 2)^2 < 0.1, 5, 1.2)",
        "Output/Probes": "2.4, 2; 2, 1"}
CASES = [("sedov", BLAST), ("tsunami_bay", BAY), ("acoustic_room", DISC)]


def table(directory, name):
    return np.loadtxt(directory / name, delimiter=",", skiprows=1)


def assert_alike(a, b):
    assert a.summary["cells_per_level"] == b.summary["cells_per_level"]
    for name in ("history.csv", "probes.csv"):
        one, other = table(a.directory, name), table(b.directory, name)
        assert (abs(one - other) <= 1e-7 * abs(one).max(axis=0) + 1e-9 * abs(one).max()).all()


@pytest.mark.parametrize("case, settings", CASES)
def test_ranks_and_restarts_change_nothing(ridg, case, settings):
    whole = ridg(case, settings)
    assert whole.summary["cells_per_level"][-1] > 0
    assert_alike(whole, ridg(case, settings, ranks=5))

    half = ridg(case, {**settings, END: settings[END] / 2, "Output/Frames": 1})
    assert (half.directory / "checkpoint.ridg").read_bytes().startswith(b"ridg checkpoint 7")
    copy = shutil.copytree(half.directory, ridg.scratch / "copy")
    ridg(case, settings, directory=half.directory, after=["--resume"])
    for name in ("history.csv", "probes.csv", "solution-00002.vtu"):
        assert (half.directory / name).read_bytes() == (whole.directory / name).read_bytes(), name
    assert_alike(whole, ridg(case, settings, directory=copy, ranks=2, after=["--resume"]))


def wet_area(path):
    piece = Frame(path)
    sides = piece.points[piece.cells[:, 2]] - piece.points[piece.cells[:, 0]]
    return sides.prod(axis=1) @ (piece["depth"][piece.cells].mean(axis=1) > 1e-6)


@pytest.mark.parametrize("levels", [0, 1])
def test_ranks_follow_the_work_of_a_flood(ridg, levels):
    """The lake starts in a corner, which one rank would own, and runs over dry ground."""
    flood = {"Mesh/Cells": 48 >> levels, "Discretization/Degree": 1, END: 5, "Output/Frames": 1,
             "Discretization/Region size": 4, "Output/Probes": "-9, 0",
             "Output/History interval": 5, "Initial condition/Expression": "x < -6 && y < -6; 0; 0"}
    if levels:
        flood.update({"Mesh/Levels": 1, "Mesh/Least level": 1, "Mesh/Greatest level": 1})
    shared = ridg("dam_break", flood, ranks=2)
    assert_alike(ridg("dam_break", flood), shared)
    wet = [wet_area(path) for path in shared.directory.glob("solution-00001.*.vtu")]
    assert len(wet) == 2 and min(wet) > 0.4 * max(wet)


def test_frames_tile_the_box_and_can_be_read_anywhere(ridg):
    result = ridg("isentropic_vortex", {"Mesh/Cells": 32, "Mesh/Levels": 2, END: 0.5,
                                        "Mesh/Tolerance": 3e-4,
                                        "Output/Frames": 1}, ranks=2)
    assert set(last_frame(result.directory)["level"]) == {0, 1, 2}
    frame = Run(result.directory).frame()
    sides = frame.points[frame.cells[:, 2]] - frame.points[frame.cells[:, 0]]
    assert sides.prod(axis=1).sum() == pytest.approx(400, rel=1e-5)

    points = np.random.default_rng(1).uniform(-10, 10, (2000, 2)) / [[1, 3]]
    squares = (points[:, 0] - 0.5)**2 + points[:, 1]**2
    exact = (1 - 0.4 * (2.5 / np.pi)**2 / 2.8 * np.exp(1 - squares))**2.5
    assert frame.at("density", points) == pytest.approx(exact, abs=5e-3)
    assert frame.at("level", [[0.5, 0], [-9, 9]]).round().tolist() == [2, 0]

    def picture(*options):
        process = ridg.call([*ridg.command("sod", {}, "")[:1], "plot", result.directory,
                             "--variable", "density", "--frame", "1", *options])
        assert process.returncode == 0, process.stderr
        return (result.directory / "plots/density-00001.png").read_bytes()

    assert picture() != picture("--levels")


def test_a_version_7_checkpoint_keeps_its_levels(ridg):
    """It holds Burgers' shock from 1 to 0 at t = 0.25, which runs at 1/2."""
    fixture = ROOT / "tests/data/checkpoint-v7"
    directory = ridg.scratch / "old"
    directory.mkdir()
    shutil.copy(fixture.with_suffix(".ridg"), directory / "checkpoint.ridg")
    result = ridg(fixture.with_suffix(".prm"), {END: 1}, directory=directory, after=["--resume"])
    assert "Resuming at t = 0.25" in result.out
    rows = read_csv(directory / "solution.csv")
    x, q = (np.array([float(row[name]) for row in rows]) for name in "xq")
    assert (np.diff(x) > 0).all()
    assert q[abs(x - 0.5) > 0.01] == pytest.approx(1.0 * (x < 0.5)[abs(x - 0.5) > 0.01], abs=0.01)
    other = ridg(fixture.with_suffix(".prm"), {END: 2, "Mesh/Levels": 2}, directory=directory,
                 after=["--resume"], status=2)
    assert "Mesh/Levels" in other.err


def test_points_on_the_edges_of_levels_have_values(ridg):
    frame = Run(ridg("sedov", BLAST).directory).frame()
    corners = frame.points[frame.cells[:, 0], :2]
    for shift in (-1e-8, 0, 1e-8):
        assert (frame.at("density", corners + shift) > 0).all()
