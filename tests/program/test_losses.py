"""Lossy and dispersive materials, and spectra, against exact solutions in the frequency domain."""

import shutil

import numpy as np
import pytest
from conftest import Runner
from runner import PROGRAM, ROOT
from scipy.special import h1vp, hankel1, jv, jvp

from ridg import Run, series

END = "Time stepping/End time"
FREQUENCIES = np.linspace(0.5, 1.5, 11)
OMEGA = 2 * np.pi * FREQUENCIES
PULSE = "ricker(t - 2, 0.8)"
OPEN = {f"Boundary conditions/{face}": "absorbing" for face in ("Left", "Right")}
# A current at x = -1.5 sends a pulse towards whatever lies beyond x = 0.
LINE = {"Dimension": 1, "Equation/Name": "maxwell", "Mesh/Lower corner": -3, "Mesh/Upper corner": 3,
        "Mesh/Cells": 96, **OPEN, "Point sources/Locations": -1.5, "Point sources/Kind": "current",
        "Point sources/Amplitude": PULSE, END: 40, "Output/Frames": 0,
        "Output/Sections": "-0.75; 1.5", "Output/Frequencies": "0.5 : 1.5 : 11"}


def without_file(ridg):
    empty = ridg.scratch / "empty.prm"
    empty.write_text("set Dimension = 2\n")
    return lambda settings, **options: ridg(empty, settings, **options)


@pytest.fixture
def run(ridg):
    return without_file(ridg)


def powers(result):
    return np.array([section["power"] for section in Run(result.directory).spectra])


def incident(frequencies):
    """A sheet of current sends a field of half its size each way."""
    spectrum = 2 / np.sqrt(np.pi) * frequencies**2 / 0.8**3 * np.exp(-(frequencies / 0.8)**2)
    return 2 * (spectrum / 2)**2


def shares(result):
    before, behind = powers(result) / incident(FREQUENCIES)
    return 1 - before, behind


def airy(permittivity, thickness):
    index = np.sqrt(permittivity + 0j)
    face = (1 - index) / (1 + index)
    passage = np.exp(1j * OMEGA * index * thickness)
    echoes = 1 - (face * passage)**2
    return abs(face * (1 - passage**2) / echoes)**2, abs((1 - face**2) * passage / echoes)**2


MATERIALS = {
    "debye": ({"Debye poles": "3*{}, 0.2"}, 1 + 3 / (1 - 0.2j * OMEGA)),
    "drude": ({"Drude poles": "40*{}, 1"}, 1 - 40 / (OMEGA**2 + 1j * OMEGA)),
    "lorentz": ({"Lorentz poles": "0.8*{}, 6, 1"}, 1 + 0.8 * 36 / (36 - OMEGA**2 - 1j * OMEGA)),
    "all": ({"Debye poles": "{0}, 0.1; 0.5*{0}, 0.5", "Drude poles": "5*{}, 2",
             "Lorentz poles": "{}, 12, 2", "Conductivity": "{}", "Permittivity": "1 + {}"},
            2 + 1 / (1 - 0.1j * OMEGA) + 0.5 / (1 - 0.5j * OMEGA) - 5 / (OMEGA**2 + 2j * OMEGA)
            + 144 / (144 - OMEGA**2 - 2j * OMEGA) + 1j / OMEGA),
    "stiff debye": ({"Debye poles": "3*{}, 1e-4"}, 1 + 3 / (1 - 1e-4j * OMEGA)),
    "stiff lorentz": ({"Lorentz poles": "3*{}, 1e4, 10"}, 4 + 0 * OMEGA),
    "stiff drude": ({"Drude poles": "1e6*{}, 1e5"}, 1 - 1e6 / (OMEGA**2 + 1e5j * OMEGA)),
    "conductor": ({"Conductivity": "300*{}"}, 1 + 300j / OMEGA),
    "steel": ({"Conductivity": "1e9*{}"}, 1 + 1e9j / OMEGA)}


def filling(name, place):
    return {f"Equation/{key}": text.format(place) for key, text in MATERIALS[name][0].items()}


@pytest.fixture(scope="module")
def steps_in_air(tmp_path_factory):
    ridg = Runner(tmp_path_factory.mktemp("air"), tmp_path_factory.mktemp("mpi"))
    return without_file(ridg)({**LINE, "Output/Frequencies": ""}).summary["steps"]


@pytest.mark.parametrize("name", MATERIALS)
@pytest.mark.parametrize("thickness", [0.25, 0.33])
def test_a_film_follows_airy_at_the_step_of_the_air(run, steps_in_air, name, thickness):
    """The thicker one ends within a cell."""
    result = run({**LINE, **filling(name, f"(x > 0 && x < {thickness})")})
    assert np.array(shares(result)) == pytest.approx(np.array(airy(MATERIALS[name][1], thickness)),
                                                     abs=0.005)
    assert result.summary["steps"] == steps_in_air
    energy = result.summary["energy"]
    assert abs(energy["numerical_loss"]) < 0.01 * energy["supplied"]
    assert result.summary["conservation_drift"] < 1e-11


@pytest.mark.parametrize("name", ["debye", "drude", "lorentz"])
@pytest.mark.parametrize("more", [
    {}, {"Discretization/Method": "RKDG"}, {"Discretization/Method": "LIDG"},
    {"Discretization/Precision": "single"},
    {"Mesh/Levels": 1, "Mesh/Least level": "abs(x) < 0.2", "Mesh/Greatest level": "abs(x) < 0.2"}],
    ids=str)
def test_a_half_space_follows_fresnel(run, name, more):
    index = np.sqrt(MATERIALS[name][1])
    assert shares(run({**LINE, **filling(name, "(x > 0)"), **more}))[0] == pytest.approx(
        abs((1 - index) / (1 + index))**2, abs=0.005)


@pytest.mark.parametrize("degree, cells", [(3, 96), (7, 30)])
def test_a_lossless_slab_loses_nothing(run, degree, cells):
    """At degree 7 a step is a quarter of the shortest period, and a cell a third of a wave."""
    reflected, passed = shares(run({
        **LINE, "Equation/Permittivity": "1 + 3*(x > 0 && x < 0.4)", "Mesh/Cells": 2 * cells,
        "Mesh/Lower corner": -6, "Mesh/Upper corner": 6, "Discretization/Degree": degree}))
    assert reflected + passed == pytest.approx(1, abs=1e-3)
    assert passed == pytest.approx(airy(4, 0.4)[1], abs=1e-3)


def test_a_plot_divides_by_a_reference(run, ridg):
    film, empty = run({**LINE, **filling("debye", "(x > 0 && x < 0.25)")}), run(LINE)
    figure = series.spectra_figure(*(Run(each.directory).spectra for each in (film, empty)))
    assert figure.axes[0].lines[1].get_ydata() == pytest.approx(
        airy(MATERIALS["debye"][1], 0.25)[1], abs=0.005)
    command = [PROGRAM, "plot", film.directory, "--reference"]
    assert "spectra.png" in ridg.call([*command, empty.directory]).stdout
    other = run({**LINE, END: 1, "Output/Frequencies": 1})
    assert "the same Output/Frequencies" in ridg.call([*command, other.directory]).stderr


def test_fields_keep_their_order_with_steps_of_half_a_period(run):
    """A standing wave cos(pi x) cos(pi t), over one period at its own frequency."""
    result = run({"Dimension": 1, "Equation/Name": "acoustics", "Mesh/Cells": 2, END: 2,
                  "Discretization/Degree": 8, "Time stepping/Number of steps": 2,
                  "Initial condition/Expression": "cos(pi*x); 0", "Output/Frames": 1,
                  "Output/Frequencies": "0.5, 1"})
    frame = Run(result.directory).frame()
    x = frame.points[:, 0]
    assert frame.amplitude("pressure", 1) == pytest.approx(np.cos(np.pi * x), abs=1e-5)
    assert frame.amplitude("velocity_x", 1) == pytest.approx(1j * np.sin(np.pi * x), abs=1e-5)
    assert abs(frame.amplitude("pressure", 2)).max() < 1e-5


def causal_wave_number(frequency, speed, quality, power):
    """For a loss that rises as f^power, with these values at f = 1 (Kjartansson, 1979)."""
    if power == 0:
        exponent = np.arctan(1 / quality) / np.pi
        return (2 * np.pi * frequency**(1 - exponent) / speed
                * (1 + 1j * np.tan(np.pi * exponent / 2)))
    # By the relations of Kramers and Kronig.
    decay = np.pi / (quality * speed)
    slowness = 1 / speed + decay / (2 * np.pi) * np.tan(np.pi * (1 + power) / 2) * (
        frequency**power - 1)
    return 2 * np.pi * frequency * slowness + 1j * decay * frequency**(1 + power)


SOLID = {"Equation/Name": "elasticity", "Equation/P speed": 1, "Equation/S speed": 0.55}
STRIP = {"Dimension": 2, "Mesh/Lower corner": "-3, 0", "Mesh/Upper corner": "3, 1/16",
         "Mesh/Cells": "96, 1"}
BAR = {"Dimension": 3, "Mesh/Lower corner": "-3, 0, 0", "Mesh/Upper corner": "3, 1/16, 1/16",
       "Mesh/Cells": "96, 1, 1"}
BOTH = {"Equation/P quality": 40, "Equation/S quality": 20}


@pytest.mark.parametrize("settings, forces, variable, speed, quality, power", [
    ({"Equation/Quality factor": 10}, "1; 0", "pressure", 1, 10, 0),
    ({"Equation/Quality factor": "100/sqrt(f)"}, "1; 0", "pressure", 1, 100, 0.5),
    ({"Equation/Quality factor": "30 + 1e-6*x", "Mesh/Cells": 128}, "1; 0", "pressure", 1, 30, 0),
    ({**SOLID, "Equation/P quality": 25}, "1; 0", "velocity_x", 1, 25, 0),
    ({**SOLID, **STRIP, **BOTH}, "1; 0; 0; 0; 0", "velocity_x", 1, 40, 0),
    ({**SOLID, **STRIP, **BOTH}, "0; 1; 0; 0; 0", "velocity_y", 0.55, 20, 0),
    ({**SOLID, **BAR, **BOTH}, "1" + "; 0" * 8, "velocity_x", 1, 40, 0)], ids=str)
def test_a_plane_wave_decays_and_disperses_causally(run, settings, forces, variable, speed, quality,
                                                    power):
    source = ";".join(f"{part}*exp(-100*(x + 1.5)^2)*{PULSE}" for part in forces.split(";"))
    result = run({**LINE, "Equation/Name": "acoustics", "Equation/Frequency band": "0.5, 2",
                  "Point sources/Locations": "", "Point sources/Amplitude": "", END: 14,
                  "Point sources/Kind": "rate", "Output/Sections": "", "Output/Frames": 1,
                  "Output/Frequencies": "0.5, 1, 1.7", "Equation/Source": source, **settings})
    frame = Run(result.directory).frame()
    x = frame.points[:, 0]
    order = np.flatnonzero(abs(x) < 0.75)[x[abs(x) < 0.75].argsort()]
    for number, frequency in enumerate((0.5, 1, 1.7), 1):
        wave = frame.amplitude(variable, number)[order]
        exact = causal_wave_number(frequency, speed, quality, power)
        assert -np.polyfit(x[order], np.log(abs(wave)), 1)[0] == pytest.approx(exact.imag, rel=0.01)
        assert np.polyfit(x[order], np.unwrap(np.angle(wave)), 1)[0] == pytest.approx(exact.real,
                                                                                      rel=3e-3)
    assert result.summary["quality_fit"]["error"] < 0.01
    energy = result.summary["energy"]
    assert abs(energy["numerical_loss"]) < 0.01 * energy["physical_loss"]


@pytest.mark.parametrize("polarization", ["Hz", "Ez"])
def test_a_drude_cylinder_follows_mie(run, polarization):
    """The power that it absorbs, and that it scatters through a box, through its resonance."""
    radius, side, frequencies = 0.15, 0.3, np.array([0.5, 0.6, 0.7, 0.8, 0.9, 1.0])
    pulse = "ricker(t - 2.5 - x, 0.8)"
    result = run({
        "Equation/Name": "maxwell", "Equation/Polarization": polarization,
        "Equation/Drude poles": f"if(x^2 + y^2 < {radius}^2, 60, 0), 1",
        "Mesh/Lower corner": -1.2, "Mesh/Upper corner": 1.2, "Mesh/Cells": 32, END: 20,
        **{f"Boundary conditions/{face}": "absorbing"
           for face in ("Left", "Right", "Bottom", "Top")},
        "Boundary conditions/Incident wave":
            f"0; {pulse}; {pulse}" if polarization == "Hz" else f"{pulse}; 0; -{pulse}",
        "Output/Frames": 1, "Output/Frequencies": ", ".join(map(str, frequencies)),
        "Output/Subdivisions": 6,
        "Output/Sections": "-{0},-{0},-{0},{0}; {0},-{0},{0},{0}; -{0},-{0},{0},-{0};"
                           "-{0},{0},{0},{0}".format(side)})
    left, right, bottom, top = powers(result) / (4 * incident(frequencies))
    frame = Run(result.directory).frame()
    angles = np.linspace(0, np.pi, 7)
    ring = side * np.column_stack([np.cos(angles), np.sin(angles)])
    orders = np.arange(-8, 9)[:, None]
    for i, omega in enumerate(2 * np.pi * frequencies):
        index = np.sqrt(1 - 60 / (omega**2 + 1j * omega))
        inner = (index if polarization == "Ez" else 1 / index) * (
            jvp(orders, index * omega * radius) / jv(orders, index * omega * radius))
        size = omega * radius
        mie = ((inner * jv(orders, size) - jvp(orders, size))
               / (h1vp(orders, size) - inner * hankel1(orders, size)))
        absorbed = -4 / omega * (mie.real + abs(mie)**2).sum()
        assert (left - right + bottom - top)[i] == pytest.approx(absorbed, rel=0.02)
        wave = np.sqrt(2 * incident(frequencies[i])) * np.exp(2.5j * omega)
        name = "magnetic_z" if polarization == "Hz" else "electric_z"
        scattered = frame.amplitude(name, i + 1, ring) / wave - np.exp(1j * omega * ring[:, 0])
        exact = (1j**orders * mie * hankel1(orders, omega * side)
                 * np.exp(1j * orders * angles)).sum(axis=0)
        assert np.linalg.norm(scattered - exact) < 0.01 * np.linalg.norm(exact)


PLASMA = {"Equation/Name": "maxwell", "Equation/Drude poles": "30, 0", "Output/Frames": 0, **OPEN}


def test_a_plasma_rings_on_between_absorbing_layers(run):
    """Against the Fourier integral. The waves at the cut-off stay, and a layer must leave them.

    A layer of strength 12 returns exp(-24 v) at the group speed v, and so 1 % at t = 2 / v = 10.
    """
    probe, = Run(run({**PLASMA, "Dimension": 1, "Mesh/Cells": 48, END: 10, "Output/Probes": 0,
                      "Initial condition/Expression": "exp(-60*x^2); 0"}).directory).probes
    k = np.linspace(-80, 80, 16001)
    exact = np.cos(np.outer(probe["time"], np.sqrt(30 + k**2))) @ np.exp(-k**2 / 240)
    assert probe["electric_y"] == pytest.approx(exact * 0.01 / np.sqrt(240 * np.pi), abs=2e-3)


def test_a_plasma_does_not_grow_in_the_layers(run):
    energy = run({**PLASMA, "Mesh/Cells": 32, END: 60, "Boundary conditions/Bottom": "absorbing",
                  "Boundary conditions/Top": "absorbing",
                  "Initial condition/Expression": "0; 0; exp(-60*(x^2 + y^2))"}).summary["energy"]
    # A mode at rest keeps the share 30 / (30 + k^2) of each wave number.
    k = np.linspace(0, 80, 8001)
    weights = k * np.exp(-k**2 / 120)
    assert energy["final"] / energy["initial"] == pytest.approx(
        weights @ (30 / (30 + k**2)) / weights.sum(), abs=0.01)


def test_the_remedies_for_a_thin_film_work(run):
    """A sheet whose conductance is twice that of the air reflects a quarter, and passes one."""
    def sheet(thickness):
        return f"(x > 0.01 && x < {0.01 + thickness})"

    assert "thicken it" in run({**LINE, END: 1, "Equation/Conductivity": "2e5*" + sheet(1e-5)}).err
    thick = run({**LINE, END: 12, "Equation/Conductivity": "640*" + sheet(1 / 320)})
    assert np.array(shares(thick)) == pytest.approx(0.25, abs=0.005)
    reflected, passed = shares(run({**LINE, END: 12, "Mesh/Solid": sheet(1e-5)}))
    assert reflected == pytest.approx(1, abs=0.005) and passed == pytest.approx(0, abs=1e-9)


DISC = "(x^2 + y^2 < 0.1)"
ROOM = {"Equation/Name": "maxwell", "Mesh/Cells": 14, "Discretization/Degree": 2, END: 1,
        "Initial condition/Expression": "0; 0; exp(-20*((x + 0.3)^2 + y^2))", "Output/Frames": 2,
        "Output/Sections": "0.1, -1, 0.1, 1", "Output/Frequencies": "0.5, 1",
        "Output/Probes": "0.2, 0.1", "Output/Probe interval": 0.03,
        "Equation/Lorentz poles": f"{DISC}, 6, 1", "Equation/Debye poles": "(1 + y)*(x > 0), 0.2"}
FIXED = {"Mesh/Levels": 1, "Mesh/Least level": "x < 0.6", "Mesh/Greatest level": "x < 0.6"}


@pytest.mark.parametrize("settings", [
    ROOM, {**ROOM, **FIXED},
    {**ROOM, "Mesh/Levels": 1, "Output/Frequencies": "", "Equation/Lorentz poles": "1, 6, 1"}],
    ids=["plain", "fixed levels", "adaptive"])
def test_ranks_and_restarts_change_nothing(run, ridg, settings):
    names = ["probes.csv"] + (["spectra.csv"] if settings["Output/Frequencies"] else [])

    def assert_alike(a, b):
        for name in names:
            one, other = (np.loadtxt(x.directory / name, delimiter=",", skiprows=1) for x in (a, b))
            assert other == pytest.approx(one, rel=1e-8, abs=1e-11)

    whole = run(settings)
    assert_alike(whole, run(settings, ranks=3, threads=2))
    half = run({**settings, END: 0.5, "Output/Frames": 1})
    assert (half.directory / "checkpoint.ridg").read_bytes().startswith(b"ridg checkpoint 9")
    copy = shutil.copytree(half.directory, ridg.scratch / "copy")
    run(settings, directory=half.directory, after=["--resume"])
    for name in names + ["solution-00002.vtu"]:
        assert (half.directory / name).read_bytes() == (whole.directory / name).read_bytes(), name
    assert_alike(whole, run(settings, directory=copy, ranks=2, after=["--resume"]))


def test_levels_that_follow_a_pulse_carry_its_memory(run):
    pulse = {"Dimension": 1, "Equation/Name": "acoustics", "Equation/Quality factor": 10,
             "Equation/Frequency band": "1, 30", "Mesh/Cells": 256, END: 0.7, "Output/Frames": 0,
             "Initial condition/Expression": "exp(-500*x^2); 0", "Output/Probes": 0.6,
             "Output/Probe interval": 0.01}
    fine, adaptive = (
        Run(run({**pulse, **more}).directory).probes[0]["pressure"]
        for more in ({}, {"Mesh/Cells": 64, "Mesh/Levels": 2, "Mesh/Tolerance": 1e-5}))
    assert adaptive == pytest.approx(fine, abs=1e-3 * fine.max())


def test_a_version_9_checkpoint_still_opens(ridg):
    """It holds the pulse of this file, half way through the Debye film."""
    fixture = ROOT / "tests/data/checkpoint-v9"
    directory = ridg.scratch / "old"
    directory.mkdir()
    shutil.copy(fixture.with_suffix(".ridg"), directory / "checkpoint.ridg")
    result = ridg(fixture.with_suffix(".prm"), {END: 20}, directory=directory, after=["--resume"])
    assert "Resuming at t = 3.7" in result.out
    assert shares(result)[1] == pytest.approx(airy(MATERIALS["debye"][1], 0.25)[1], abs=0.005)


@pytest.mark.parametrize("settings, words", [
    ({"Equation/Debye poles": "-1, 0.1"}, "Debye poles: give a strength of 0 or more, not -1"),
    ({"Equation/Drude poles": "x, 0.1"}, "would gain energy, at x = -"),
    ({"Equation/Lorentz poles": "1, 2, -0.1"}, "Lorentz poles: a time or a damping below 0"),
    ({"Equation/Lorentz poles": "1, 2"}, "give 'd, w0, g' for each pole"),
    ({"Equation/Name": "acoustics", "Equation/Quality factor": 9}, "give the least and the"),
    ({"Equation/Name": "acoustics", "Equation/Quality factor": -9,
      "Equation/Frequency band": "1, 2"}, "Quality factor: give 2 or more"),
    ({**SOLID, "Equation/P quality": 900, "Equation/S quality": 10,
      "Equation/Frequency band": "1, 2"},
     "P quality: with these speeds and this S quality, give at most 33.06"),
    ({"Output/Frequencies": "1 : 2"}, "first : last : count"),
    ({"Output/Frequencies": "1 : 2 : 9"}, "give Output/Sections"),
    ({"Output/Frequencies": 1, "Mesh/Levels": 1}, "levels must then stay in place")], ids=str)
def test_what_cannot_be_is_refused(run, settings, words):
    assert words in run({"Equation/Name": "maxwell", **settings}, status=2).err
