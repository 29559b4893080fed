"""Every file in prm/, at reduced size, against what is known of its solution."""

import numpy as np
import pytest
from frames import Frame, last_frame, listed_frames
from runner import ROOT, read_csv


def error_below(limit):
    return lambda result: all(e["l2"] < limit for e in list(result.summary["errors"].values())[:3])


def within(name, lowest, highest):
    def check(result):
        figures = result.summary["range"][name]
        return (lowest[0] <= figures["min"] <= lowest[1]
                and highest[0] <= figures["max"] <= highest[1])
    return check


def burgers_shock(result):
    """In the frame that moves at 0.5, the shock stays at pi with q = sin(pi - 3q) before it."""
    frame = last_frame(result.directory)
    return (frame.points[frame["q"].argmax(), 0] == pytest.approx(np.pi + 1.5, abs=0.15)
            and frame["q"].max() == pytest.approx(0.5 + 0.7596, abs=0.03))


def acoustic_room(result):
    """Before it meets a wall, the pulse is a ring that travels at the speed of sound."""
    frame = last_frame(result.directory)
    x, y, _ = frame.points[frame["pressure"].argmax()]
    return np.hypot(x - 1.5, y - 1.3) == pytest.approx(343 * 0.0025, abs=0.1)


def dam_break(result):
    """The bore stays round to within a cell, and outruns a small wave on the shallow side."""
    frame = last_frame(result.directory)
    x, y, _ = frame.points[frame["depth"] > 0.55].T
    on_axis, on_diagonal = x.max(), (x + y).max() / np.sqrt(2)
    return abs(on_axis - on_diagonal) < 1 and on_axis > 2.5 + 4.7 * np.sqrt(9.81 * 0.5)


def swirl(result):
    """Half way, the hill is a spiral whose crest lies where the flow has carried the top."""
    def velocity(point):
        x, y = np.pi * point
        return np.array([np.sin(x)**2 * np.sin(2 * y), -np.sin(y)**2 * np.sin(2 * x)])

    top, step = np.array([0.5, 0.7]), 3 / np.pi / 1000
    for _ in range(1000):
        top = top + step * velocity(top + step / 2 * velocity(top))
    frame = Frame(listed_frames(result.directory)[1][1])
    return (frame["q"][np.hypot(*(frame.points[:, :2] - top).T).argmin()] > 0.8
            and error_below(5e-2)(result))


def riemann_2d(result):
    """Far from the centre, the shock between the upper states keeps its Rankine-Hugoniot speed."""
    frame = last_frame(result.directory)
    x, y, _ = frame.points.T
    front = x[(y > 0.95) & (frame["density"] < 1)].max()
    return (front == pytest.approx(0.5 - 0.3 * 0.5323 * 1.206 / (1.5 - 0.5323), abs=1 / 32)
            and within("density", (0.13, 0.14), (1.5, 1.9))(result))


def peaks(result, name):
    """For each probe, the time and the size of the largest value."""
    rows = read_csv(result.directory / "probes.csv")
    tops = [max((row for row in rows if row["probe"] == probe), key=lambda r: abs(float(r[name])))
            for probe in sorted({row["probe"] for row in rows})]
    return [(float(row["time"]), abs(float(row[name]))) for row in tops]


def bent_waveguide(result):
    """Behind the bend, the light runs in the strip and not beside it."""
    frame = last_frame(result.directory)
    x, y, _ = frame.points.T
    field = abs(frame["magnetic_z"]) * (y > 0) * (y < 5)
    return field[abs(x - 3) < 0.5].max() > 4 * field[abs(x + 2) < 2].max()


def focused_ultrasound(result):
    (time, focus), (_, beside) = peaks(result, "pressure")
    way = 4e-3 / 1480 + 4e-3 / 1450 + 7e-3 / 1580
    return focus > 3 * beside and time == pytest.approx(2.5e-6 + way, abs=2e-7)


def lamb_problem(result):
    """The Rayleigh wave has its known speed and, in 2D, keeps its size."""
    (first, near), (second, far) = peaks(result, "velocity_y")
    return (1000 / (second - first) == pytest.approx(0.9194 * 3200 / np.sqrt(3), rel=0.01)
            and far == pytest.approx(near, rel=0.05))


def layer_over_half_space(result):
    """Above the source, the P wave has crossed 1 km of each rock."""
    time, size = peaks(result, "velocity_z")[0]
    return size > 0 and time == pytest.approx(1.5 + 1 / 6 + 1 / 4, abs=0.25)


def front(result, name, level, along, at, last=False):
    """The first or the last place on a line where a variable exceeds a level."""
    frame = last_frame(result.directory)
    corners = frame.points[frame.cells()]
    crossed = ((corners[:, :, 1 - along].min(axis=1) <= at)
               & (corners[:, :, 1 - along].max(axis=1) > at)
               & (frame[name][frame.cells()].mean(axis=1) > level))
    places = corners[crossed][:, :, along]
    return places.max() if last else places.min()


def double_mach(result):
    """The incident shock is exact. The Mach stem and the reflected shock are where the independent
    solver of benchmarks/shock_positions.py has them."""
    found = [front(result, "density", 4, 0, 0.9, True), front(result, "density", 4, 0, 0.01, True),
             front(result, "density", 10, 1, 1.5, True)]
    return found == pytest.approx([1 / 6 + 4.9 / np.sqrt(3), 2.767, 0.525], abs=1 / 24)


def forward_step(result):
    """The bow shock, and the Mach stem above the corner, from the same solver."""
    found = [front(result, "density", 3, 0, y) for y in (0.01, 0.99)]
    return found == pytest.approx([0.312, 0.613], abs=1 / 15)


def sedov(result):
    frame = last_frame(result.directory)
    radii = np.hypot(*frame.points[frame["density"] > 2.5, :2].T)
    return radii.max() == pytest.approx(1, abs=0.03) and radii.min() > 0.85


def explosion(result):
    """Toro's radial solution has the shock at 0.81 and the contact at 0.62."""
    found = [front(result, "density", level, 0, 0.001, True) for level in (0.18, 0.29)]
    return found == pytest.approx([0.81, 0.62], abs=0.02)


def l_shaped_room(result):
    """The first sound comes by way of the corner."""
    rows = read_csv(result.directory / "probes.csv")
    first = next(float(row["time"]) for row in rows if abs(float(row["pressure"])) > 5e-3)
    return 343 * first == pytest.approx(2 * np.hypot(3, 1.5) - 0.2, abs=0.15)


def solitary_wave(result):
    """Synolakis's asymptotic law gives the run-up 2.831 sqrt(19.85) 0.019^(5/4)."""
    frame = last_frame(result.directory)
    return frame["bed"][frame["greatest_depth"] > 1e-4].max() == pytest.approx(0.089, rel=0.06)


def valley_flood(result):
    """The front is no faster than Ritter's, the hills stay dry, and the lake has fallen."""
    rows = [row for row in read_csv(result.directory / "probes.csv") if row["probe"] == "1"]
    arrival = next(float(row["time"]) for row in rows if float(row["depth"]) > 0.1)
    frame = last_frame(result.directory)
    x = frame.points[:, 0]
    return (500 / (2 * np.sqrt(9.81 * 22)) < arrival < 70
            and frame["greatest_depth"][frame["bed"] > 36].max() < 1e-3
            and frame["surface"][(x < 500) & (frame["depth"] > 1)].max() < 30)


def orszag_tang(result):
    """The flow keeps its symmetry about the centre, and its shocks have formed."""
    frame = last_frame(result.directory)
    _, y, _ = frame.points.T
    return (frame["density"][y < 0.499].mean() == pytest.approx(frame["density"][y > 0.501].mean(),
                                                                rel=1e-3)
            and within("density", (0.06, 0.12), (0.38, 0.52))(result)
            and 0 < float(read_csv(result.directory / "history.csv")[-1]["divergence_error"]) < 0.2)


# No case ends on a full period, where a solver that did nothing would pass.
END = "Time stepping/End time"
CASES = {
    "advection_1d": ({END: 9.3}, error_below(1e-4)),
    "advection_2d": ({"Mesh/Cells": 24, END: 3.3}, error_below(1e-3)),
    "advection_3d": ({"Mesh/Cells": 8, END: 1.3}, error_below(2e-2)),
    "burgers_2d": ({"Mesh/Cells": 32}, error_below(1e-3)),
    "custom_flux": ({}, error_below(1e-7)),
    "rotation": ({"Mesh/Cells": 16, END: 0.7}, error_below(2e-2)),
    "swirl": ({"Mesh/Cells": 24, "Output/Frames": 2}, swirl),
    "acoustic_room": ({"Mesh/Cells": "48, 32", "Time stepping/End time": 0.0025}, acoustic_room),
    "maxwell_cavity": ({"Mesh/Cells": 6}, error_below(1e-2)),
    "bent_waveguide": ({END: 80}, bent_waveguide),
    "focused_ultrasound": ({"Discretization/Degree": 3}, focused_ultrasound),
    "lamb_problem": ({"Discretization/Degree": 3}, lamb_problem),
    "layer_over_half_space": ({"Discretization/Degree": 2, END: 2.6}, layer_over_half_space),
    "burgers_shock": ({}, burgers_shock),
    "sod": ({}, within("velocity_x", (-0.01, 0), (0.92, 0.94))),
    "shu_osher": ({"Mesh/Cells": 150}, within("density", (0.79, 0.81), (4.2, 4.8))),
    "blast_waves": ({"Mesh/Cells": 200}, within("density", (0.1, 0.2), (5, 6.6))),
    "isentropic_vortex": ({"Mesh/Cells": 32}, error_below(2e-3)),
    "riemann_2d": ({"Mesh/Cells": 32}, riemann_2d),
    "kelvin_helmholtz": ({"Mesh/Cells": 16, "Time stepping/End time": 2},
                         within("density", (0.2, 0.5), (2, 3))),
    "explosion": ({"Mesh/Cells": 32}, explosion),
    "double_mach": ({"Mesh/Cells": "78, 24"}, double_mach),
    "forward_step": ({"Mesh/Cells": "45, 15"}, forward_step),
    "sedov": ({"Mesh/Cells": 24}, sedov),
    "l_shaped_room": ({}, l_shaped_room),
    "solitary_wave": ({}, solitary_wave),
    "valley_flood": ({"Mesh/Cells": "40, 20", END: 120}, valley_flood),
    "brio_wu": ({}, within("density", (0.11, 0.12), (0.999, 1.01))),
    "orszag_tang": ({"Mesh/Cells": 16}, orszag_tang),
    "dam_break": ({"Mesh/Cells": 40}, dam_break)}


def test_every_file_is_listed():
    assert {path.stem for path in (ROOT / "prm").glob("*.prm")} == set(CASES)


@pytest.mark.parametrize("name", CASES)
def test_case(ridg, name):
    settings, check = CASES[name]
    result = ridg(name, {"Output/Frames": 1, **settings})
    assert result.err == ""
    assert result.summary["conservation_drift"] < 1e-12
    assert check(result), result.summary
