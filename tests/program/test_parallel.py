import os

import pytest


def figures(summary):
    return [value for group in ("errors", "range") for component in summary[group].values()
            for value in component.values()] + [summary["steps"]]


def assert_layouts_agree(ridg, case, settings, layouts):
    settings = {"Output/Frames": 0, **settings}
    serial = ridg(case, settings).summary
    for ranks, threads in layouts:
        parallel = ridg(case, settings, ranks=ranks, threads=threads).summary
        assert (parallel["ranks"], parallel["threads"]) == (ranks, threads)
        assert figures(parallel) == pytest.approx(figures(serial), rel=1e-12, abs=1e-12)
        assert parallel["conservation_drift"] < 1e-13


@pytest.mark.parametrize("layouts", [
    [(2, 2), (3, 1)], pytest.param([(1, 2), (2, 1), (5, 1)], marks=pytest.mark.long)], ids=str)
@pytest.mark.parametrize("dim, cells", [(1, "37"), (2, "48, 40"), (3, "16, 12, 8")])
def test_advection(ridg, dim, cells, layouts):
    assert_layouts_agree(ridg, f"advection_{dim}d",
                         {"Mesh/Cells": cells, "Time stepping/End time": 0.7}, layouts)


@pytest.mark.parametrize("dim, cells, ranks", [
    (1, "2", 3), (2, "7, 5", 5), (2, "1, 2", 3), (3, "2", 5)])
def test_advection_with_few_or_no_cells_on_a_rank(ridg, dim, cells, ranks):
    assert_layouts_agree(ridg, f"advection_{dim}d",
                         {"Mesh/Cells": cells, "Time stepping/End time": 0.7}, [(ranks, 1)])


@pytest.mark.parametrize("settings", [
    {"Discretization/Region size": 1, "Mesh/Cells": "20, 12"},
    {"Discretization/Region size": 4, "Mesh/Cells": "24, 16"},
    {"Discretization/Region size": 5, "Mesh/Cells": "23, 14"},
    {"Discretization/Method": "RKDG", "Mesh/Cells": 40},
    {"Discretization/Method": "LIDG", "Mesh/Cells": "2, 3"},
    {"Dimension": 1, "Initial condition/Expression": "0.2 + sin(x)"},
    {"Dimension": 3, "Mesh/Cells": 8, "Discretization/Degree": 2}], ids=str)
def test_burgers(ridg, settings):
    assert_layouts_agree(ridg, "burgers_2d", {"Time stepping/End time": 0.4, **settings},
                         [(1, 2), (3, 1)])


# On the long strip, the middle ranks have no face on the boundary.
@pytest.mark.parametrize("case, settings", [
    ("rotation", {"Mesh/Cells": 16, "Time stepping/End time": 0.1}),
    ("acoustic_room", {"Mesh/Cells": "24, 16", "Boundary conditions/Top": "inflow",
                       "Boundary conditions/Inflow expression": "sin(900*t + x); 0; 0"}),
    ("acoustic_room", {"Mesh/Cells": "25, 3", "Boundary conditions/Top": "periodic",
                       "Boundary conditions/Bottom": "periodic", "Discretization/Region size": 2}),
    ("maxwell_cavity", {"Mesh/Cells": 4, "Discretization/Degree": 1})], ids=str)
def test_boundaries(ridg, case, settings):
    assert_layouts_agree(ridg, case, settings, [(5, 1)])


@pytest.mark.parametrize("case, settings", [
    ("sod", {}),
    ("sod", {"Discretization/Region size": 10}),
    ("riemann_2d", {"Mesh/Cells": 16, "Time stepping/End time": 0.1}),
    ("dam_break", {"Mesh/Cells": 16, "Discretization/Method": "RIDG", "Discretization/Degree": 2,
                   "Time stepping/End time": 3})], ids=str)
def test_limiter(ridg, case, settings):
    assert_layouts_agree(ridg, case, settings, [(1, 2), (3, 1)])


@pytest.mark.parametrize("layouts", [
    [(2, 2), (5, 1)], pytest.param([(1, 2), (2, 1), (3, 1)], marks=pytest.mark.long)], ids=str)
@pytest.mark.parametrize("cells, size", [("32, 16", 8), ("23, 17", 5)])
def test_sub_steps(ridg, cells, size, layouts):
    settings = {"Mesh/Cells": cells, "Discretization/Region size": size,
                "Mesh/Lower corner": -5, "Mesh/Upper corner": 5, "Time stepping/End time": 0.5}
    assert_layouts_agree(ridg, "isentropic_vortex", settings, layouts)
    result = ridg("isentropic_vortex", settings)
    assert result.summary["predictor"] == "sub-steps" and "sub-steps" in result.out.splitlines()[0]


# The solid fills the upper right, so that one of the ranks has no cell.
ROOM = {"Mesh/Cells": 16, "Mesh/Solid": "x > 3 && y > 3 || (x - 2)^2 + (y - 2)^2 < 0.6",
        "Initial condition/Expression": "exp(-(x - 4)^2 - (y - 1.5)^2); 0; 0",
        "Time stepping/End time": 0.01}
GAS = {"Mesh/Cells": 16, "Mesh/Solid": "x > 0 && y > 0 || sin(300*x + 700*y^2) > 0.9",
       "Discretization/Region size": 4}


@pytest.mark.parametrize("case, settings", [
    ("l_shaped_room", ROOM), ("explosion", GAS),
    ("explosion", {**GAS, "Mesh/Cells": "15, 13", "Discretization/Region size": 3}),
    ("explosion", {**GAS, "Discretization/Method": "RKDG"}),
    ("explosion", {**GAS, "Discretization/Method": "LIDG"}),
    ("double_mach", {"Mesh/Cells": "26, 8", "Time stepping/End time": 0.03})], ids=str)
def test_solids_and_divided_faces(ridg, case, settings):
    assert_layouts_agree(ridg, case, settings, [(4, 1)])


@pytest.mark.parametrize("case, settings", [
    ("valley_flood", {"Mesh/Cells": "24, 12", "Time stepping/End time": 30}),
    ("orszag_tang", {"Mesh/Cells": 12, "Time stepping/End time": 0.2})], ids=str)
def test_water_and_plasma(ridg, case, settings):
    assert_layouts_agree(ridg, case, {**settings, "Discretization/Region size": 4}, [(3, 1)])


def test_a_step_with_shocks_takes_six_exchanges(ridg):
    summary = ridg("explosion", {"Mesh/Cells": 32, "Output/Frames": 0}, ranks=2).summary
    assert summary["limited_cells"] > 0
    assert summary["communication"]["exchanges"] <= 6 * summary["steps"]


def test_limiter_on_enough_cells_for_its_own_threads(ridg):
    assert_layouts_agree(ridg, "riemann_2d", {"Mesh/Cells": 48, "Time stepping/End time": 0.02},
                         [(1, 2)])
    assert_layouts_agree(ridg, "isentropic_vortex", {
        "Mesh/Cells": 32, "Discretization/Limiter": "none", "Time stepping/End time": 0.2},
        [(1, 2)])


def test_a_serial_run_needs_no_directory_that_other_runs_could_remove(ridg):
    os.utime(ridg.mpi_scratch, (0, 0))
    ridg("advection_1d")
    assert ridg.mpi_scratch.stat().st_mtime == 0
