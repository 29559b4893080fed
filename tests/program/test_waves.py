"""Materials, sources, layers and data files in the program: on ranks, on resume and in frames."""

import shutil

import netCDF4
import numpy as np
import pytest
from frames import last_frame
from runner import read_csv

# The source lies on the corner between four ranks, beside smooth and averaged cells.
ROOM = {"Mesh/Cells": 40, "Discretization/Degree": 2, "Time stepping/End time": 24,
        "Equation/Permittivity": "if(y < -3, 4, if(x^2 + (y - 4)^2 < 1, 2, 1)) + max(0, x - 6)/9",
        "Equation/Conductivity": "if(x < -4, 0.1, 0)", "Point sources/Locations": "0, 0; -3, 1.2",
        "Equation/Source": "exp(-8*((x - 3)^2 + (y + 3)^2))*sin(t); 0; 0", "Output/Frames": 2,
        "Output/Probes": "0, 2; 4, -3.1; -4.5, 0"}


def probes(result):
    return np.loadtxt(result.directory / "probes.csv", delimiter=",", skiprows=1)


@pytest.mark.parametrize("method, predictor, layouts", [
    ("RIDG", "implicit", [(4, 1), (1, 2)]),
    pytest.param("RKDG", "automatic", [(4, 1)], marks=pytest.mark.long),
    pytest.param("RIDG", "implicit", [(3, 1)], marks=pytest.mark.long),
    pytest.param("LIDG", "automatic", [(3, 1)], marks=pytest.mark.long)])
def test_ranks_agree(ridg, method, predictor, layouts):
    settings = {**ROOM, "Discretization/Method": method, "Discretization/Predictor": predictor}
    serial = ridg("bent_waveguide", settings)
    assert abs(probes(serial)[:, -1]).max() > 0.05
    assert (serial.summary["stencil_share"] > 0.3) == (method == "RIDG")
    for ranks, threads in layouts:
        parallel = ridg("bent_waveguide", settings, ranks=ranks, threads=threads)
        assert probes(parallel) == pytest.approx(probes(serial), rel=1e-11, abs=1e-12)
        assert parallel.summary["conservation_drift"] < 1e-12


def test_single_precision_on_ranks_and_from_a_checkpoint(ridg):
    settings = {**ROOM, "Equation/Permeability": "2.3^(sin(9*x)*exp(-(y - 5)^2))"}
    single = {**settings, "Discretization/Precision": "single", "Checkpoints/Step interval": 40}
    expected = probes(ridg("bent_waveguide", settings))
    for ranks, threads in ((3, 1), (1, 2)):
        result = ridg("bent_waveguide", single, ranks=ranks, threads=threads)
        whole = probes(result)
        assert 1e-9 < abs(whole - expected).max() < 2e-5
    (result.directory / "checkpoint.ridg").unlink()
    resumed = ridg("bent_waveguide", single, directory=result.directory, after=["--resume"])
    assert "step" in resumed.out and np.array_equal(probes(resumed), whole)


def test_elastic_faces_and_edges_on_ranks(ridg):
    settings = {"Mesh/Cells": "15, 10, 9", "Discretization/Degree": 1, "Output/Frames": 0,
                "Boundary conditions/Absorbing cells": 2, "Discretization/Predictor": "implicit"}
    serial, parallel = (probes(ridg("layer_over_half_space", settings, ranks=ranks))
                        for ranks in (1, 3))
    assert abs(serial[:, -1]).max() > 0
    assert np.allclose(parallel, serial, rtol=1e-10, atol=1e-11 * abs(serial).max(axis=0))


def test_layers_and_probes_go_on_from_a_checkpoint(ridg, tmp_path):
    whole = ridg("bent_waveguide", {**ROOM, "Checkpoints/Step interval": 40})
    for ranks in (1, 2):
        copy = shutil.copytree(whole.directory, tmp_path / f"copy-{ranks}")
        (copy / "checkpoint.ridg").unlink()
        resumed = ridg("bent_waveguide", ROOM, directory=copy, ranks=ranks, after=["--resume"])
        assert "step 40" in resumed.out
        assert probes(resumed) == pytest.approx(probes(whole), rel=0, abs=1e-12 * (ranks - 1))


def write_netcdf(path, kind, slope=0.25):
    """A speed of 2 + slope x + y / 8, packed, with y falling and stored fastest."""
    with netCDF4.Dataset(path, "w", format=kind) as file:
        x, y = np.linspace(-1, 7, 9), np.linspace(5, -1, 4)
        for name, values in (("time", [0]), ("x", x), ("y", y)):
            file.createDimension(name, len(values))
            file.createVariable(name, "f4", (name,))[:] = values
        for name in ("vp", "other"):
            speed = file.createVariable(name, "i2", ("time", "x", "y"), fill_value=-999)
            speed.scale_factor, speed.add_offset = 0.125, 2.0
            speed[0] = np.ma.masked_where((x[:, None] > 6.5) & (y < 0),
                                          2 + slope * x[:, None] + y / 8)


@pytest.mark.parametrize("kind", ["NETCDF3_CLASSIC", "NETCDF4"])
def test_a_material_from_netcdf_shows_in_the_frames(ridg, tmp_path, kind):
    write_netcdf(tmp_path / "model.nc", kind)
    settings = {"Data": "vp = model.nc:vp", "Equation/Sound speed": "vp(x, y)", "Mesh/Cells": 8,
                "Output/Frames": 1}
    result = ridg("acoustic_room", settings, ranks=2)
    frame = last_frame(result.directory)
    assert frame["sound_speed"] == pytest.approx(2 + frame.points @ [0.25, 0.125, 0], abs=1e-4)
    assert str(tmp_path / "model.nc:vp") in (result.directory / "parameters.prm").read_text()

    def refusal(changes, **options):
        return ridg("acoustic_room", {**settings, **changes}, status=2, **options).err

    assert "It has vp, other" in refusal({"Data": "vp = model.nc"})
    assert "at (7, -1) is missing" in refusal({"Mesh/Upper corner": 6.5}, ranks=2)
    write_netcdf(tmp_path / "model.nc", kind, slope=0.5)
    assert "checksum of vp" in refusal({}, directory=result.directory, after=["--resume"])
    (tmp_path / "model.nc").write_bytes((tmp_path / "model.nc").read_bytes()[:300])
    assert "model.nc: " in refusal({})


def test_a_table_drives_the_inflow(ridg, tmp_path):
    (tmp_path / "level.csv").write_text("Gauge 3\ntime;level\n0;0\n4;1,0\n")
    result = ridg("advection_1d", {
        "Data": "level = level.csv", "Boundary conditions/Left": "inflow", "Equation/Velocity": 1,
        "Boundary conditions/Right": "outflow", "Boundary conditions/Left inflow": "level(t)",
        "Mesh/Lower corner": 0, "Mesh/Upper corner": 1, "Initial condition/Expression": "-x/4",
        "Exact solution/Type": "none", "Time stepping/End time": 2, "Output/Probes": 0.5,
        "Output/Probe interval": 0.25})
    rows = read_csv(result.directory / "probes.csv")
    assert [float(row["q"]) for row in rows] == pytest.approx((np.arange(9) / 4 - 0.5) / 4)


def test_a_mesh_that_is_too_coarse_is_told(ridg):
    def run(width):
        return ridg("maxwell_cavity", {
            "Dimension": 1, "Mesh/Cells": 20, "Exact solution/Type": "none",
            "Initial condition/Expression": f"exp(-((x - 0.5)/{width})^2); 0"})

    fine, coarse = run(0.1), run(0.01)
    assert fine.err == "" and "The scheme itself dissipated" in fine.out
    assert "Mesh/Cells: the mesh is too coarse" in coarse.err
    history = np.genfromtxt(fine.directory / "history.csv", delimiter=",", names=True)
    assert history["energy"] == pytest.approx(0.05 * (np.pi / 2)**0.5, rel=0.01)


def test_a_run_of_days_says_so_and_why(ridg):
    result = ridg("lamb_problem", {
        "Time stepping/End time": 1e6, "Output/Frames": 0, "Output/Probe interval": 1000,
        "Checkpoints/Wall time limit": 1}, status=1)
    assert "this run will take at least" in result.err and "the speed 3200 on cells" in result.err
