"""The true walls of flows, with ranks, checkpoints, sections and frames."""

import shutil

import numpy as np
import pytest
from runner import ROOT

from ridg import Run

END = "Time stepping/End time"
CYLINDER = {"Mesh/Cells": "15, 17", "Discretization/Degree": 2, END: 0.6, "Output/Frames": 2,
            "Discretization/Region size": 4}
PIER = {"Mesh/Cells": 14, "Discretization/Degree": 2, END: 1, "Output/Frames": 2,
        "Mesh/Solid": "(x - 3)^2 + (y - 1)^2 < 5 || y < x - 9", "Equation/Bed": "0.03*x",
        "Initial condition/Expression": "x < 0; 0; 0", "Output/Probes": "0.5, 1"}
BALL = {"Dimension": 3, "Mesh/Lower corner": -1, "Mesh/Upper corner": 1, "Mesh/Cells": "7, 6, 5",
        "Mesh/Solid": "x^2 + y^2 + z^2 < 0.25", "Discretization/Degree": 1, END: 0.3,
        "Boundary conditions/Inflow expression": "1.4; 3; 0; 0; 1", "Output/Frames": 2,
        "Initial condition/Expression": "1.4; 3; 0; 0; 1", "Output/Probes": "-0.5, 0, 0",
        "Discretization/Region size": 2}


def assert_alike(a, b):
    for name in ("history.csv", "probes.csv"):
        one, other = (np.loadtxt(run.directory / name, delimiter=",", skiprows=1) for run in (a, b))
        assert other == pytest.approx(one, rel=1e-8, abs=1e-8)


@pytest.mark.parametrize("case, settings", [
    ("cylinder", CYLINDER), ("cylinder", {**CYLINDER, "Mesh/Levels": 1}), ("cylinder", BALL),
    ("dam_break", PIER), ("dam_break", {**PIER, "Discretization/Method": "RKDG"})])
def test_ranks_and_restarts_change_nothing(ridg, case, settings):
    whole = ridg(case, settings)
    assert whole.summary["cut_cells"] > 0
    assert_alike(whole, ridg(case, settings, ranks=3, threads=2))

    half = ridg(case, {**settings, END: settings[END] / 2, "Output/Frames": 1})
    assert (half.directory / "checkpoint.ridg").read_bytes().startswith(b"ridg checkpoint 8")
    copy = shutil.copytree(half.directory, ridg.scratch / "copy")
    ridg(case, settings, directory=half.directory, after=["--resume"])
    for name in ("history.csv", "probes.csv", "solution-00002.vtu"):
        assert (half.directory / name).read_bytes() == (whole.directory / name).read_bytes(), name
    assert_alike(whole, ridg(case, settings, directory=copy, ranks=2, after=["--resume"]))


def test_a_staircase_resumes_as_one(ridg):
    true = {**CYLINDER, "Output/Probes": "-0.7, 0"}
    stairs = {**true, "Mesh/Cut cells": "false"}
    half = ridg("cylinder", {**stairs, END: 0.3, "Output/Frames": 1})
    resumed = ridg("cylinder", true, directory=half.directory, after=["--resume"])
    assert "Cut cells" in resumed.err
    assert_alike(ridg("cylinder", stairs), resumed)

    cut = ridg("cylinder", {**true, END: 0.1})
    assert "Mesh/Cut cells" in ridg("cylinder", stairs, directory=cut.directory, status=2,
                                    after=["--resume"]).err


def test_a_version_8_checkpoint_still_opens(ridg):
    """It holds Mach 3 flow over a ramp of 15 degrees, whose exact pressure is 2.8216."""
    fixture = ROOT / "tests/data/checkpoint-v8"
    directory = ridg.scratch / "old"
    directory.mkdir()
    shutil.copy(fixture.with_suffix(".ridg"), directory / "checkpoint.ridg")
    result = ridg(fixture.with_suffix(".prm"), {END: 1.01}, directory=directory, after=["--resume"])
    assert "Resuming at t = 1" in result.out
    assert Run(directory).history["force_y"][-1] == pytest.approx(-2.8216, rel=0.01)


def test_frames_show_the_true_outline(ridg):
    frame = Run(ridg("cylinder", CYLINDER).directory).frame()
    assert np.hypot(*frame.points.T).min() == pytest.approx(0.5, abs=1e-4)
    angles = np.linspace(0, 2 * np.pi, 500)
    ring = np.column_stack([np.cos(angles), np.sin(angles)])
    assert np.isnan(frame.at("density", 0.497 * ring)).all()
    assert (frame.at("density", 0.501 * ring) > 0).all()


def test_sections_and_discharges_take_the_open_width(ridg):
    channel = {
        "Mesh/Lower corner": 0, "Mesh/Upper corner": "10, 6", "Mesh/Cells": "10, 6", END: 2,
        "Mesh/Solid": "abs(y - 2.1 - 0.2*x) > 1.25", "Initial condition/Expression": "1; 1; 0.2",
        "Boundary conditions/Left": "inflow", "Boundary conditions/Right": "outflow",
        "Boundary conditions/Inflow expression": "1; 1; 0.2", "Output/Probes": "",
        "Output/Sections": "0, 0, 0, 6; 4, 0, 4, 6; 6.3, 0, 6.3, 6"}
    for section in Run(ridg("dam_break", channel).directory).sections:
        assert section["flux_water"][1:] == pytest.approx(2.5, rel=1e-9)
    river = {**channel, "Boundary conditions/Left": "discharge",
             "Boundary conditions/Inflow expression": "", "Boundary conditions/Left discharge": 3}
    inlet = Run(ridg("dam_break", river).directory).sections[0]
    assert inlet["flux_water"][-1] == pytest.approx(3, rel=1e-3)
