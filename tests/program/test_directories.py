"""A run's directory is safe from other runs, from refusals and from a power cut."""

import json
import os
import re
import resource
import subprocess
import time

import numpy as np
import pytest
from frames import Frame, last_frame, listed_frames
from runner import PROGRAM, read_csv

ENDLESS = {"Time stepping/End time": 1e6, "Output/Frames": 1}


def start(ridg, directory):
    process = subprocess.Popen(
        ridg.command("advection_1d", ENDLESS, directory), env=ridg.environment,
        stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    path = directory / "parameters.prm"
    while process.poll() is None:
        try:
            if "1000000" in path.read_text() and (directory / "solution.visit").exists():
                break
        except FileNotFoundError:
            time.sleep(0.001)
    return process


def contents(directory):
    return {path: path.read_bytes() for path in directory.rglob("*") if path.is_file()}


def test_a_second_run_is_refused_until_the_first_is_gone(ridg):
    directory = ridg.scratch / "shared"
    first = start(ridg, directory)
    try:
        for options in ({"ranks": 2}, {"after": ["--resume"]}):
            assert "another run" in ridg("sod", directory=directory, status=2, **options).err
    finally:
        first.kill()
        first.wait()
    ridg("sod", directory=directory)


def test_an_unfinished_run_never_displaces_a_finished_one(ridg):
    finished = ridg("sod")
    directory, summary = finished.directory, finished.summary
    killed = start(ridg, directory)
    killed.kill()
    killed.wait()
    resumed = ridg("advection_1d", directory=directory, after=["--resume"])
    assert "previous-unfinished" in resumed.out
    assert resumed.json("previous/summary.json") == summary
    assert "deleted the older run" in ridg("sod", directory=directory).out


@pytest.mark.parametrize("name", ["probes.csv", "solution-00003.vtu", "previous/solution.csv"])
def test_a_refused_start_changes_nothing(ridg, name):
    directory = ridg("burgers_2d", {"Mesh/Cells": 4, "Output/Frames": 1}).directory
    ridg("sod", {"Output/Frames": 1}, directory=directory)
    (directory / name).write_text("mine")
    before = contents(directory)
    result = ridg("sod", {"Output/Probes": 0.5, "Output/Frames": 4}, directory=directory, status=2)
    assert name in result.err and contents(directory) == before


def test_resuming_reports_what_a_power_cut_has_taken(ridg):
    directory = ridg("sod", {"Output/Frames": 4, "Discretization/Region size": 25},
                     ranks=2).directory
    (directory / "solution-00001.1.vtu").write_bytes(b"")
    (directory / "solution-00002.pvtu").unlink()
    with open(directory / "history.csv", "r+b") as table:
        table.seek(-300, os.SEEK_END)
        table.write(bytes(300))
    result = ridg("sod", {"Output/Frames": 8, "Time stepping/End time": 0.4}, directory=directory,
                  after=["--resume"])
    assert "solution-00001.pvtu, solution-00002.pvtu" in result.err
    assert "history.csv has lost rows" in result.err
    assert all(None not in row.values() for row in read_csv(directory / "history.csv"))

    # Two ranks wrote the first frames and one the rest, but VisIt finds two pieces in each.
    header, *pieces = (directory / "solution.visit").read_text().splitlines()
    assert header == "!NBLOCKS 2" and len(pieces) == 2 * len(listed_frames(directory)) == 14
    frames = [Frame(directory / name) for name in pieces]
    lengths = [np.ptp(frame.points[frame.cells(), 0], axis=1).sum()
               if frame.grid.GetNumberOfCells() else 0 for frame in frames]
    assert np.reshape(lengths, (-1, 2)).sum(axis=1) == pytest.approx([1] * 7, abs=1e-5)


def test_a_leading_tilde_is_the_home_directory(ridg):
    ridg.environment["HOME"] = str(ridg.scratch / "home")
    ridg("advection_1d", directory="~/x")
    assert (ridg.scratch / "home/x/summary.json").exists() and not (ridg.scratch / "~").exists()


def test_no_variable_is_lost_to_a_name_that_is_taken(ridg):
    identity = ";".join(",".join(map(str, row)) for row in np.eye(6))
    result = ridg("advection_2d", {
        "Equation/Name": "linear system", "Equation/Variables": "u, u_x, u_y, limited, time, step",
        "Equation/Matrix x": identity, "Equation/Matrix y": identity, "Mesh/Cells": 4,
        "Initial condition/Expression": "1; 2; 3; 4; 5; 6", "Exact solution/Type": "none",
        "Discretization/Limiter": "subcell", "Discretization/Degree": 1, "Output/Probes": "0, 0"})
    frame = last_frame(result.directory)
    expected = {"u": 1, "u_vector": [2, 3, 0], "limited_variable": 4, "limited": 0, "time": 5}
    for name, value in expected.items():
        assert frame[name][0] == pytest.approx(value)
    row = read_csv(result.directory / "probes.csv")[0]
    assert [float(row[name]) for name in ("time", "time_variable", "step", "step_variable")] == (
        pytest.approx([0, 5, 0, 6]))


def test_frames_hold_map_coordinates_and_any_units(ridg):
    """The arrays span several compressed blocks."""
    frame = last_frame(ridg("advection_2d", {
        "Mesh/Lower corner": "5e5, 5e6", "Mesh/Upper corner": "500010, 5000010", "Mesh/Cells": 64,
        "Initial condition/Expression": "1e-60*(y - 5e6)", "Exact solution/Type": "none",
        "Time stepping/End time": 0}).directory)
    assert len(np.unique(frame.points[:, 1].round(6))) == 64 * 5 + 1
    assert 1e60 * frame["q"] == pytest.approx(frame.points[:, 1] - 5e6, abs=1e-6)


needs_plain_memory = pytest.mark.skipif(
    b"__asan_init" in PROGRAM.read_bytes(),
    reason="AddressSanitizer reserves terabytes of address space, and pads each allocation")


@needs_plain_memory
def test_the_memory_check_knows_ulimit(ridg):
    process = subprocess.run(
        ridg.command("advection_3d", {"Mesh/Cells": 200}, "unused", after=["--check"]),
        capture_output=True, text=True, cwd=ridg.scratch, env=ridg.environment,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9, 4 * 10**9)))
    assert process.returncode == 2 and "of memory" in process.stderr
    assert float(re.search(r"and (\S+) GB are free", process.stderr)[1]) < 4


@needs_plain_memory
@pytest.mark.parametrize("predictor", ["automatic", "implicit"])
def test_check_takes_little_memory_at_a_high_degree(ridg, predictor):
    settings = {"Discretization/Degree": 9, "Discretization/Basis": "Q", "Mesh/Cells": 4,
                "Discretization/Predictor": predictor}
    process = subprocess.Popen(ridg.command("maxwell_cavity", settings, "x", after=["--check"]),
                               env=ridg.environment, cwd=ridg.scratch, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    assert process.returncode == 0 and usage.ru_maxrss < 600_000


def test_ranks_share_the_cores_that_they_may_use(ridg):
    core = min(os.sched_getaffinity(0))
    for cores in ({core}, os.sched_getaffinity(0)):
        directory = ridg.scratch / f"cores-{len(cores)}"
        subprocess.run(ridg.command("advection_1d", {}, directory, ranks=2)[:-2], check=True,
                       env=ridg.environment, stdout=subprocess.DEVNULL,
                       preexec_fn=lambda: os.sched_setaffinity(0, cores))
        threads = json.loads((directory / "summary.json").read_text())["threads"]
        assert 1 <= threads <= max(1, len(cores) // 2)
