"""Every file in prm/, at reduced size, against what is known of its solution."""

import hashlib
import re

import numpy as np
import pytest
from frames import Frame, last_frame, listed_frames
from ridg import Run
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


def bend_spectrum(result):
    """Meep, at 40 points per unit, finds these powers with the same source."""
    powers = Run(result.directory).spectra[0]["power"][10:31:10]
    return powers == pytest.approx([72.90, 120.96, 59.37], rel=0.005)


def focused_ultrasound(result):
    (time, focus), (_, beside) = peaks(result, "pressure")
    way = 4e-3 / 1480 + 4e-3 / 1450 + 7e-3 / 1580
    return focus > 3 * beside and time == pytest.approx(2.5e-6 + way, abs=2e-7)


def lamb_problem(result):
    """The Rayleigh wave has its known speed and, in 2D, keeps its size."""
    (first, near), (second, far) = peaks(result, "velocity_y")
    return (1000 / (second - first) == pytest.approx(0.9194 * 3200 / np.sqrt(3), rel=0.01)
            and far == pytest.approx(near, rel=0.05))


def hill(result):
    """The Rayleigh wave follows the ground, which is 1,108 m long between the seismometers."""
    (first, _), (second, _) = peaks(result, "velocity_y")
    return 1108 / (second - first) == pytest.approx(0.9194 * 3200 / np.sqrt(3), rel=0.03)


def ring_resonator(result):
    """The root of the Bessel functions' determinant is at the frequency 0.233139."""
    probe, = Run(result.directory).probes
    field = probe["magnetic_z"][probe["time"] >= 220][::4]
    twice_cosine = field[1:-1] @ (field[:-2] + field[2:]) / (field[1:-1] @ field[1:-1])
    return np.arccos(twice_cosine / 2) / (2 * np.pi) == pytest.approx(0.233139, rel=5e-4)


def layer_over_half_space(result):
    """Above the source, the P wave has crossed 1 km of the upper rock, and then the lower."""
    time, size = peaks(result, "velocity_z")[0]
    depth, = re.findall(r"Locations *= 0, 0, -(.*)\*km",
                        (result.directory / "parameters.prm").read_text())
    return size > 0 and time == pytest.approx(1.5 + (float(depth) - 1) / 6 + 1 / 4, abs=0.25)


def double_mach(result):
    """The incident shock is exact. The Mach stem and the reflected shock are where the independent
    solver of benchmarks/shock_positions.py has them."""
    density = last_frame(result.directory).boxes("density")
    found = [density.front(4, 0, 0.9, True), density.front(4, 0, 0.01, True),
             density.front(10, 1, 1.5, True)]
    return found == pytest.approx([1 / 6 + 4.9 / np.sqrt(3), 2.767, 0.525], abs=1 / 24)


def forward_step(result):
    """The bow shock, and the Mach stem above the corner, from the same solver."""
    density = last_frame(result.directory).boxes("density")
    found = [density.front(3, 0, y) for y in (0.01, 0.99)]
    return found == pytest.approx([0.312, 0.613], abs=1 / 15)


def cylinder(result):
    """Rayleigh's pitot formula, and the stand-off of benchmarks/blunt_body.py: 0.70 radii."""
    run = Run(result.directory)
    before, behind = run.frame().at("pressure", [[-0.875, 0.01], [-0.825, 0.01]])
    nose = run.probes[0]["pressure"][-1]
    return nose == pytest.approx(12.061, rel=0.01) and before < 31 / 6 < behind


def sedov(result):
    frame = last_frame(result.directory)
    radii = np.hypot(*frame.points[frame["density"] > 2.5, :2].T)
    return radii.max() == pytest.approx(1, abs=0.03) and radii.min() > 0.85


def explosion(result):
    """Toro's radial solution has the shock at 0.81 and the contact at 0.62."""
    density = last_frame(result.directory).boxes("density")
    found = [density.front(level, 0, 0.001, True) for level in (0.18, 0.29)]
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


# The next five checks take their figures and tolerances from benchmarks/reference_figures.py. A
# tolerance is the error of its finite volumes with about as many unknowns as ridg has here.
def assert_means(result, name, counts, expected, tolerance):
    """Over equal blocks. In 2D, those in the lower half from the left on."""
    means = last_frame(result.directory).boxes(name).means(*counts)
    assert (means if means.ndim == 1 else means[:4, :2].ravel()) == pytest.approx(
        expected, abs=tolerance), name


def around(value, tolerance):
    return value - tolerance, value + tolerance


def peak(value, tolerance):
    """A mesh lowers a peak. The 2 % allow for what the reference's own takes off."""
    return value - tolerance, 1.02 * value


def shu_osher(result):
    """The least density is that of the wave ahead of the shock."""
    assert_means(result, "density", [10], [3.8571, 3.8571, 3.9075, 3.8537, 3.8534, 3.8833, 3.8466,
                                           2.1004, 0.9533, 0.9767], 0.0082)
    return within("density", around(0.8, 0.0015), peak(4.6822, 0.15))(result)


def blast_waves(result):
    assert_means(result, "density", [10], [0.1489, 0.1568, 0.1652, 0.1741, 0.1812, 0.2895, 3.4823,
                                           4.4175, 0.6758, 0.3087], 0.046)
    return within("density", around(0.1455, 0.0012), peak(6.4696, 0.48))(result)


def kelvin_helmholtz(result):
    assert_means(result, "density", [8, 4],
                 [0.8797, 1.9459, 0.584, 2.0177, 0.5309, 1.61, 0.805, 1.6267], 0.073)
    assert_means(result, "pressure", [8, 4],
                 [1.0076, 1.042, 1.0556, 1.0686, 0.9915, 1.0067, 0.9038, 0.9323], 0.016)
    return True


def orszag_tang(result):
    """The flow also keeps its symmetry about the centre."""
    assert_means(result, "density", [4, 4],
                 [0.2219, 0.2215, 0.216, 0.2303, 0.2664, 0.2549, 0.2032, 0.1541], 0.0063)
    assert_means(result, "pressure", [4, 4],
                 [0.164, 0.1747, 0.1451, 0.1681, 0.2215, 0.1977, 0.1443, 0.085], 0.012)
    frame = last_frame(result.directory)
    _, y, _ = frame.points.T
    return (frame["density"][y < 0.499].mean() == pytest.approx(frame["density"][y > 0.501].mean(),
                                                                rel=1e-3)
            and within("density", around(0.0928, 0.0076), peak(0.4945, 0.1))(result)
            and 0 < float(read_csv(result.directory / "history.csv")[-1]["divergence_error"]) < 0.2)


def valley_flood(result):
    """The water has not reached the outlet yet. The probes lie at the centres of subcells, since
    they read those, and have a row each second, which adds a second to the arrivals' tolerance."""
    near, far, lake = Run(result.directory).probes
    arrivals = [probe["time"][probe["depth"] > 0.1].min(initial=np.inf) for probe in (near, far)]
    assert arrivals == pytest.approx([44, 102], abs=1 + 1)
    assert [*near["depth"][60::30], far["depth"][120]] == pytest.approx(
        [3.4072, 6.6323, 7.5248, 0.2953], abs=0.19)
    assert lake["surface"][30::30] == pytest.approx([30.4683, 27.5785, 25.8473, 23.8068], abs=0.076)
    frame = last_frame(result.directory)
    return frame["greatest_depth"][frame["bed"] > 36].max() < 1e-3


def tsunami_bay(result):
    """Before its echo from the slope, the wave is the linear one of a Gaussian hump (Hankel)."""
    probe = Run(result.directory).probes[0]
    k, angles = (np.arange(200) + 0.5) * 2e-6, (np.arange(64) + 0.5) * np.pi / 64
    bessel = np.cos(np.outer(k * 60e3, np.sin(angles))).mean(axis=1)
    waves = np.cos(np.outer(probe["time"], k) * np.sqrt(9.81 * 3000))
    exact = waves @ (25e3**2 * np.exp(-(k * 25e3)**2 / 4) * bessel * k * 2e-6)
    assert exact.max() > 0.35
    return probe["surface"] == pytest.approx(exact, abs=0.004)


RELEASED = ROOT / "tests/data/released"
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
    "bend_spectrum": ({END: 200}, bend_spectrum),
    "focused_ultrasound": ({"Discretization/Degree": 3}, focused_ultrasound),
    "lamb_problem": ({"Discretization/Degree": 3}, lamb_problem),
    "hill": ({"Discretization/Degree": 3}, hill),
    "ring_resonator": ({END: 260}, ring_resonator),
    "layer_over_half_space": ({"Discretization/Degree": 2, END: 2.6}, layer_over_half_space),
    "burgers_shock": ({}, burgers_shock),
    "sod": ({}, within("velocity_x", (-0.01, 0), (0.92, 0.94))),
    "shu_osher": ({"Mesh/Cells": 150}, shu_osher),
    "blast_waves": ({"Mesh/Cells": 200}, blast_waves),
    "isentropic_vortex": ({"Mesh/Cells": 32}, error_below(2e-3)),
    "riemann_2d": ({"Mesh/Cells": 32}, riemann_2d),
    "kelvin_helmholtz": ({"Mesh/Cells": 16, END: 2}, kelvin_helmholtz),
    "explosion": ({"Mesh/Cells": 32}, explosion),
    "double_mach": ({"Mesh/Cells": "78, 24"}, double_mach),
    "forward_step": ({"Mesh/Cells": "45, 15"}, forward_step),
    "cylinder": ({"Mesh/Cells": "10, 14", "Mesh/Lower corner": "-1, 0", END: 5,
                  "Mesh/Upper corner": "0, 1.4", "Boundary conditions/Bottom": "wall"}, cylinder),
    "sedov": ({"Mesh/Cells": 24}, sedov),
    "l_shaped_room": ({}, l_shaped_room),
    "solitary_wave": ({}, solitary_wave),
    "valley_flood": ({"Mesh/Cells": "40, 20", END: 120,
                      "Output/Probes": "1003.6, 382.1; 1503.6, 582.1; 253.6, 503.6"},
                     valley_flood),
    "tsunami_bay": ({END: 320, "Mesh/Levels": 2}, tsunami_bay),
    "brio_wu": ({}, within("density", (0.11, 0.12), (0.999, 1.01))),
    "orszag_tang": ({"Mesh/Cells": 16}, orszag_tang),
    "dam_break": ({"Mesh/Cells": 40}, dam_break)}


def test_every_file_is_listed():
    assert {path.stem for path in (ROOT / "prm").glob("*.prm")} == set(CASES)


def test_released_files_are_among_those_that_run():
    for line in (RELEASED / "digests.txt").read_text().splitlines():
        digest, name = line.split()
        assert hashlib.sha256((ROOT / name).read_bytes()).hexdigest().startswith(digest), name


@pytest.mark.parametrize("path", [*(ROOT / f"prm/{name}.prm" for name in CASES),
                                  *sorted(RELEASED.glob("*.prm"))],
                         ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_case(ridg, path):
    settings, check = CASES[path.stem]
    result = ridg(path, {"Output/Frames": 1, **settings})
    # A released file may have gained a warning.
    assert result.err == "" or path.parent == RELEASED
    assert result.summary["conservation_drift"] < 1e-12
    assert check(result), result.summary
