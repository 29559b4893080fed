import math
import sys

import numpy as np
import pytest
from frames import Frame
from runner import PROGRAM, ROOT, read_csv


def plot(ridg, directory):
    process = ridg.call([sys.executable, "-B", ROOT / "scripts/plot.py", directory])
    assert process.returncode == 0, process.stderr
    names = {path.name for path in directory.glob("*.png")}
    assert ridg.call([PROGRAM, "plot", directory]).returncode == 0
    assert {path.name for path in directory.glob("plots/*.png")} == names
    return names


def test_convergence_study(ridg):
    result = ridg("burgers_2d", {"Time stepping/End time": 0.3}, before=["convergence"], ranks=2,
                  after=["--cells", "20,30", "--degrees", "1,2", "--methods", "ridg,RKDG"])
    rows = read_csv(result.directory / "convergence.csv")
    assert [(row["method"], row["degree"], row["cells"]) for row in rows] == [
        (method, degree, cells)
        for method in ("RIDG", "RKDG") for degree in "12" for cells in ("20", "30")]
    for coarse, fine in zip(rows[::2], rows[1::2]):
        rate = math.log(float(coarse["l2"]) / float(fine["l2"])) / math.log(1.5)
        assert coarse["l2_rate"] == ""
        assert float(fine["l2_rate"]) == pytest.approx(rate, abs=0.006)
        assert rate == pytest.approx(int(fine["degree"]) + 1, abs=0.35)
        assert fine["l2_rate"] in result.out
    assert (result.directory / "convergence.tex").read_text().count("\\\\") == len(rows) + 1
    assert plot(ridg, result.directory) == {"error_against_mesh.png", "error_against_time.png"}


def test_convergence_study_needs_an_exact_solution(ridg):
    result = ridg("burgers_2d", {"Exact solution/Type": "none"}, before=["convergence"],
                  after=["--cells", "4,8"], status=2)
    assert "Exact solution/Type" in result.err


def test_stability_reports_the_weakly_unstable_band(ridg):
    result = ridg("paper/stability", {"Discretization/Degree": 3}, before=["stability"])
    figures = result.json("stability.json")
    assert figures["maximum_cfl"] == pytest.approx(1.097, abs=0.003)
    assert figures["unstable_bands"][0][0] == figures["safe_cfl"] < 1
    assert "weakly unstable" in result.out


def test_stability_map_of_the_upwind_scheme(ridg):
    result = ridg("paper/stability", {"Dimension": 2, "Discretization/Method": "LIDG",
                                      "Discretization/Degree": 0}, before=["stability"])
    rows = read_csv(result.directory / "stability_map.csv")
    frame = Frame(result.directory / "stability_map.vtu")
    table = np.array([[float(value) for value in row.values()] for row in rows])
    for x, y, growth in (table.T, (*frame.points.T[:2], frame["growth"])):
        assert growth == pytest.approx(np.maximum(0, 2 * (x + y) - 2), abs=1e-4)
    assert plot(ridg, result.directory) == {"stability_growth.png", "stability_map.png"}
