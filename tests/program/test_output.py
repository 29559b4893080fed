import numpy as np
import pytest
from frames import Frame, listed_frames


@pytest.mark.parametrize("basis", ["P", "Q"])
@pytest.mark.parametrize("dim, cells, ranks", [
    (1, "12", 1), (2, "12, 10", 1), (3, "10, 8, 8", 1), (1, "12", 3), (2, "12, 8", 3),
    (3, "8", 2)])
def test_vtk_reads_the_exact_solution_back(ridg, dim, cells, ranks, basis):
    velocity = [1, -0.5, 0.25][:dim]
    result = ridg("advection_1d", {
        "Dimension": dim, "Mesh/Cells": cells, "Discretization/Degree": 4,
        "Discretization/Basis": basis, "Equation/Velocity": ";".join(map(str, velocity)),
        "Initial condition/Expression": "*".join(f"sin(pi*{x} + 1)" for x in "xyz"[:dim]),
        "Exact solution/Type": "none", "Time stepping/End time": 0.6, "Output/Frames": 2,
    }, ranks=ranks)

    frames = listed_frames(result.directory)
    assert [time for time, _ in frames] == [0, 0.3, 0.6]
    for time, path in frames:
        frame = Frame(path)
        exact = np.sin(np.pi * (frame.points[:, :dim] - time * np.array(velocity)) + 1).prod(axis=1)
        assert frame.grid.GetNumberOfCells() == 4**dim * np.prod(
            np.broadcast_to([int(n) for n in cells.split(",")], dim))
        assert np.abs(frame["q"] - exact).max() < 5e-3


@pytest.mark.parametrize("dim", [1, 2, 3])
def test_a_rank_without_cells_writes_no_piece(ridg, dim):
    result = ridg("advection_1d", {
        "Dimension": dim, "Mesh/Cells": 2, "Initial condition/Expression": 3, "Output/Frames": 1,
        "Time stepping/End time": 1}, ranks=3)
    frame = Frame(listed_frames(result.directory)[-1][1])
    assert frame.grid.GetNumberOfCells() == 10**dim
    assert frame["q"] == pytest.approx(3)


def test_saved_parameters_rerun_the_case(ridg):
    first = ridg("advection_2d", {"Mesh/Cells": "9, 6", "Output/Frames": 1})
    again = ridg(first.directory / "parameters.prm")
    assert {**first.summary, "seconds": 0} == {**again.summary, "seconds": 0}


def test_printed_parameters_run(ridg):
    path = ridg.scratch / "defaults.prm"
    path.write_text(ridg.call(ridg.command("", {}, "", before=["--print-parameters"])).stdout)
    assert ridg(path, {"Output/Frames": 0}).summary["end_time"] == 1


def test_an_unstable_run_warns_and_stops(ridg):
    result = ridg("advection_1d", {"Time stepping/CFL": 1.6}, status=1, ranks=2)
    assert "above the stability limit" in result.err
    assert result.err.count("blew up by t = ") == 1
    assert "CFL = automatic" in result.err
    assert Frame(listed_frames(result.directory)[0][1])["q"].max() == pytest.approx(1, abs=1e-3)


def test_vectors_are_vectors(ridg):
    result = ridg("maxwell_cavity", {"Mesh/Cells": 6, "Discretization/Method": "RKDG",
                                     "Discretization/Degree": 3, "Output/Frames": 1})
    frame = Frame(listed_frames(result.directory)[-1][1])
    x, y, z = np.pi * frame.points.T
    magnetic = np.sqrt(1.5) * np.cos(z) * np.array([np.sin(x) * np.cos(y), -np.cos(x) * np.sin(y),
                                                    0 * x])
    assert frame["electric"].shape == (len(x), 3)
    assert np.abs(frame["magnetic"] - magnetic.T).max() < 0.01


def test_limited_cells_are_marked_and_counted(ridg):
    result = ridg("sod", {"Output/Frames": 1}, ranks=2)
    frame = Frame(listed_frames(result.directory)[-1][1])
    marked = frame.points[frame["limited"] > 0, 0]
    contact, shock = 0.6855, 0.8504
    assert np.minimum(abs(marked - contact), abs(marked - shock)).max() < 0.04
    assert abs(marked - shock).min() < 0.005
    assert 0 < len(marked) / 14 <= result.summary["most_limited_cells"]


@pytest.mark.parametrize("method", ["RIDG", "RKDG"])
def test_without_a_limiter_the_last_good_state_is_kept(ridg, method):
    result = ridg("sod", {
        "Discretization/Limiter": "none", "Discretization/Method": method, "Output/Frames": 1,
        "Initial condition/Expression": "1; -8*tanh(10*(x - 0.5)); 0.1"}, status=1, ranks=2)
    assert result.err.count("ridg: error: at t = ") == 1
    assert "near x = " in result.err and "Limiter = subcell" in result.err
    time, path = listed_frames(result.directory)[-1]
    assert 0 < time < 0.2 and path.name in result.err
    assert Frame(path)["pressure"].min() > 0


def test_a_log_of_mpirun_holds_no_terminal_codes(ridg):
    assert "\x1b" not in ridg("advection_2d", ranks=2).out
