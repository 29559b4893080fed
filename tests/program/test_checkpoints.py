import os
import random
import resource
import shutil
import signal
import subprocess
import time

import numpy as np
import pytest
from frames import last_frame, listed_frames
from runner import ROOT, read_csv

# A limited run with inflow and probes, which spends most of its time on checkpoints.
BUSY = {"Mesh/Cells": 60, "Discretization/Region size": 1, "Checkpoints/Step interval": 1,
        "Output/Probes": "-1; 2.5", "Output/History interval": 3}
RESULTS = ["solution.csv", "history.csv", "probes.csv", "solution.pvd", "solution-00007.vtu"]


def numbers(path):
    return np.loadtxt(path, delimiter=",", skiprows=1)


def start(ridg, case, settings, directory):
    """Returns the process once it has begun to write."""
    process = subprocess.Popen(ridg.command(case, settings, directory), env=ridg.environment,
                               stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    while process.poll() is None and not (directory / "parameters.prm").exists():
        time.sleep(0.001)
    return process


def has_reached(directory, step):
    try:
        return (directory / "probes.csv").read_text().count("\n") > 2 * step
    except FileNotFoundError:
        return False


@pytest.mark.parametrize("n_kills", [6, pytest.param(20, marks=pytest.mark.long)])
def test_a_killed_run_resumes_to_the_same_result(ridg, n_kills):
    whole = ridg("shu_osher", BUSY)
    dice = random.Random(1)
    killed = during_a_checkpoint = 0
    for moment in range(n_kills):
        directory = ridg.scratch / f"killed-{moment}"
        process = start(ridg, "shu_osher", BUSY, directory)
        step = dice.randrange(whole.summary["steps"] - 20) if moment else 0
        unfinished = directory / "checkpoint.ridg.partial"
        while process.poll() is None and not (
                has_reached(directory, step) and (moment % 2 == 0 or unfinished.exists())):
            pass
        process.kill()
        killed += process.wait() == -signal.SIGKILL
        during_a_checkpoint += unfinished.exists()

        ranks = 3 if moment % 5 == 4 else 1
        resumed = ridg("shu_osher", BUSY, directory=directory, ranks=ranks, after=["--resume"])
        assert [t for t, _ in listed_frames(directory)] == [
            t for t, _ in listed_frames(whole.directory)]
        assert resumed.summary["limited_cells"] == whole.summary["limited_cells"]
        if ranks == 1:
            assert {**resumed.summary, "seconds": 0} == {**whole.summary, "seconds": 0}
            for name in RESULTS:
                assert (directory / name).read_bytes() == (whole.directory / name).read_bytes()
        for name in RESULTS[:3]:
            assert numbers(directory / name) == pytest.approx(numbers(whole.directory / name),
                                                              rel=1e-12, abs=1e-12)
    assert killed >= 0.75 * n_kills and during_a_checkpoint >= 1


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT, signal.SIGHUP])
def test_a_signal_leaves_a_checkpoint(ridg, number):
    settings = {"Time stepping/End time": 1e6, "Output/Frames": 0}
    directory = ridg.scratch / "stopped"
    process = start(ridg, "advection_1d", settings, directory)
    process.send_signal(number)
    assert f"stopped by {number.name}" in process.communicate()[1]
    assert process.returncode == 1 and not (directory / "summary.json").exists()

    result = ridg("advection_1d", {**settings, "Checkpoints/Wall time limit": 0.01}, status=1,
                  directory=directory, ranks=2, after=["--resume"])
    assert "Resuming at t = " in result.out and result.err.count("wall time limit") == 1


def test_a_run_can_be_extended_on_other_ranks(ridg):
    def settings(frames):
        return {"Mesh/Cells": "24, 16", "Output/Frames": frames,
                "Time stepping/End time": frames / 512}

    first = ridg("acoustic_room", settings(2), ranks=3)
    extended = ridg("acoustic_room", settings(4), directory=first.directory, ranks=2,
                    after=["--resume"])
    whole = ridg("acoustic_room", settings(4))
    assert numbers(extended.directory / "history.csv") == pytest.approx(
        numbers(whole.directory / "history.csv"), abs=1e-12)
    assert len(listed_frames(extended.directory)) == 5
    assert extended.summary["conservation_drift"] < 1e-13


def test_a_damaged_checkpoint_falls_back_to_the_one_before(ridg):
    settings = {"Checkpoints/Step interval": 20}
    whole = ridg("sod", settings)
    intact = (whole.directory / "checkpoint.ridg").read_bytes()

    def flipped(place):
        return intact[:place] + bytes([intact[place] ^ 2]) + intact[place + 1:]

    for number, damaged in enumerate([intact[:-9], flipped(16), flipped(300), flipped(5000)]):
        directory = shutil.copytree(whole.directory, ridg.scratch / f"damaged-{number}")
        (directory / "checkpoint.ridg").write_bytes(damaged)
        result = ridg("sod", settings, directory=directory, after=["--resume"])
        assert "Falling back to checkpoint-previous.ridg" in result.err and "step 40" in result.out
        for name in ("solution.csv", "history.csv", "solution.pvd"):
            assert (directory / name).read_bytes() == (whole.directory / name).read_bytes()

    for name in ("checkpoint.ridg", "checkpoint-previous.ridg"):
        (directory / name).write_bytes(b"")
    assert "ends too early" in ridg("sod", directory=directory, after=["--resume"], status=2).err


def test_a_checkpoint_of_another_case_is_refused_by_name(ridg):
    directory = ridg("sod").directory
    changes = {"Mesh/Cells": 50, "Discretization/Degree": 2, "Discretization/Basis": "Q",
               "Equation/Gamma": 1.2, "Initial condition/Expression": "1; 0; 2"}
    result = ridg("sod", changes, directory=directory, after=["--resume"], status=2)
    assert all(key in result.err for key in changes)
    assert "Equation/Name is 'euler' there" in ridg("burgers_shock", directory=directory,
                                                    after=["--resume"], status=2).err
    assert (directory / "summary.json").exists()


def resume_fixture(ridg, version, stopped_at, settings, ranks=1):
    """Continues the run that left its checkpoint in tests/data."""
    fixture = ROOT / f"tests/data/checkpoint-v{version}"
    directory = ridg.scratch / "old"
    directory.mkdir()
    shutil.copy(fixture.with_suffix(".ridg"), directory / "checkpoint.ridg")
    result = ridg(fixture.with_suffix(".prm"), settings, directory=directory, ranks=ranks,
                  after=["--resume"])
    assert f"Resuming at t = {stopped_at}" in result.out
    return result


def test_a_version_1_checkpoint_still_opens(ridg):
    """It holds Burgers' shock from 1 to 0 at t = 0.25. The initial state here must not matter."""
    result = resume_fixture(ridg, 1, 0.25,
                            {"Time stepping/End time": 1, "Initial condition/Expression": 0.5})
    x, q = numbers(result.directory / "solution.csv").T
    assert np.abs(q - (x < 0.5))[abs(x - 0.5) > 0.13].max() < 1e-3
    assert result.summary["conservation_drift"] < 1e-14


def test_a_version_2_checkpoint_still_opens(ridg):
    """Half of the pulse is in the absorbing layer, and must not come back."""
    result = resume_fixture(ridg, 2, 0.8, {"Time stepping/End time": 2.5})
    assert max(map(abs, result.summary["range"]["pressure"].values())) < 2e-3


def test_a_version_3_checkpoint_keeps_the_greatest_depths(ridg):
    """It holds Ritter's dam break at t = 0.25. Left of the dam, the water was deepest at first."""
    result = resume_fixture(ridg, 3, 0.25, {"Time stepping/End time": 0.4, "Output/Frames": 1},
                            ranks=2)
    frame = last_frame(result.directory)
    x = frame.points[:, 0]
    assert frame["depth"] == pytest.approx(np.clip((2 - x / 0.4) / 3, 0, 1)**2, abs=0.04)
    assert frame["greatest_depth"][x < -0.01] == pytest.approx(1, abs=0.01)
    assert "does not record greatest_speed or arrival_time" in result.err


def test_a_version_4_checkpoint_keeps_speeds_and_arrivals(ridg):
    """The same dam break. Its front passed x at the time x / 2, with the speed 2."""
    result = resume_fixture(ridg, 4, 0.25, {"Time stepping/End time": 0.4, "Output/Frames": 1},
                            ranks=2)
    frame = last_frame(result.directory)
    x = frame.points[:, 0]
    passed = (x > 0.15) & (x < 0.35)
    assert frame["arrival_time"][passed] == pytest.approx(x[passed] / 2, abs=0.05)
    assert frame["greatest_speed"][passed] == pytest.approx(2, abs=0.4)
    assert "does not record" not in result.err


def test_a_version_5_checkpoint_keeps_the_balance_of_energy(ridg):
    """By t = 45, most of the incident pulse has come in. Its energy is 4 sqrt(pi / 2)."""
    result = resume_fixture(ridg, 5, 45, {"Time stepping/End time": 90}, ranks=2)
    energy = result.summary["energy"]
    assert [energy["supplied"], energy["left"]] == pytest.approx([(8 * np.pi)**0.5] * 2, rel=1e-3)
    assert "does not record" not in result.err


def test_a_version_6_checkpoint_keeps_the_cut_cells(ridg):
    """The pulse's peak is on the interface. Half of it comes back, and 3/2 go on."""
    result = resume_fixture(ridg, 6, 20, {"Time stepping/End time": 35, "Output/Frames": 1},
                            ranks=2)
    frame = last_frame(result.directory)
    x = frame.points[:, 0] - 0.3
    exact = np.where(x < 0, 0.5, 1.5) * np.exp(-((abs(x) - 15) / 3)**2)
    assert frame["pressure"] == pytest.approx(exact, abs=2e-3)
    assert result.summary["cut_cells"] > 0


def test_a_history_from_before_its_energy_column_keeps_its_rows(ridg):
    settings = {"Mesh/Cells": 8, "Time stepping/End time": 1, "Output/Frames": 2}
    history = ridg("dam_break", settings).directory / "history.csv"
    old = [line.rsplit(",", 1)[0] for line in history.read_text().splitlines()]
    history.write_text("\n".join(old) + "\n")
    ridg("dam_break", {**settings, "Time stepping/End time": 2}, directory=history.parent,
         after=["--resume"])
    rows = read_csv(history)
    assert [float(row["time"]) for row in rows] == [0, 0.5, 1, 2]
    assert rows[1]["energy"] == "nan" and float(rows[-1]["energy"]) > 0


RIVER = {"Mesh/Cells": "20, 10", "Boundary conditions/Left": "discharge",
         "Boundary conditions/Left discharge": "300 + t", "Boundary conditions/Top": "outflow",
         "Equation/Infiltration": 1e-4, "Output/Sections": "0, 0, 0, 1000; 630, 0, 630, 1000"}
ATMOSPHERE = {"Mesh/Cells": 8, "Equation/Source": "0; 0; -density; -density*velocity_y",
              "Initial condition/Expression": "exp(-y); 0; 0; exp(-y) + 1e-3*exp(-30*(x^2 + y^2))",
              "Output/Sections": "-1, 0.5, 1, 0.5"}


@pytest.mark.parametrize("case, changes, end", [("valley_flood", RIVER, 40),
                                                ("explosion", ATMOSPHERE, 2)])
def test_open_faces_and_sections_resume_on_other_ranks(ridg, case, changes, end):
    settings = {**changes, "Time stepping/End time": end, "Output/Frames": 2,
                "Discretization/Region size": 4}
    whole = ridg(case, settings).directory
    half = ridg(case, {**settings, "Time stepping/End time": end / 2, "Output/Frames": 1}).directory
    ridg(case, settings, directory=half, ranks=3, after=["--resume"])
    rows = numbers(whole / "sections.csv")
    assert numbers(half / "sections.csv") == pytest.approx(rows, rel=1e-7, abs=1e-9)
    if case == "valley_flood":
        assert rows[-2, 2] == pytest.approx(300 + end, rel=0.01)
    else:
        assert 1e-6 < abs(rows[:, 2]).max() < 1e-3


@pytest.mark.parametrize("case, cells, end", [("valley_flood", "20, 10", 40),
                                              ("orszag_tang", 10, 0.3)])
def test_water_and_plasma_resume_to_the_same_result(ridg, case, cells, end):
    settings = {"Mesh/Cells": cells, "Time stepping/End time": end, "Output/Frames": 2}
    whole = last_frame(ridg(case, settings).directory)
    half = ridg(case, {**settings, "Time stepping/End time": end / 2, "Output/Frames": 1})
    resumed = last_frame(ridg(case, settings, directory=half.directory,
                              after=["--resume"]).directory)
    maps = ["greatest_depth", "greatest_speed", "arrival_time"]
    for name in ["velocity", *(maps if case == "valley_flood" else ["magnetic"])]:
        assert (resumed[name] == whole[name]).all()


def test_probes_on_a_partition_face_and_in_corners(ridg):
    points = [(0, 0), (-1, -1), (1, 1), (0.25, 0), (0, -0.5), (0.3, 0.123)]
    settings = {"Output/Probes": ";".join(f"{x},{y}" for x, y in points), "Output/Frames": 0,
                "Mesh/Cells": 32, "Time stepping/End time": 0.5}
    serial, parallel = (numbers(ridg("advection_2d", settings, ranks=ranks).directory /
                                "probes.csv") for ranks in (1, 3))
    assert parallel == pytest.approx(serial, abs=1e-12)
    _, t, _, x, y, q = serial.T
    level = np.cos(np.pi * (x - t)) + np.cos(np.pi * (y - t / 2))
    assert q == pytest.approx(np.cos(6 * level) * np.exp(level - 2), abs=2e-4)


def test_history_and_solution_tables(ridg):
    result = ridg("burgers_shock", {"Output/History interval": 1, "Time stepping/End time": 0.5},
                  ranks=2)
    rows = read_csv(result.directory / "history.csv")
    assert [int(row["step"]) for row in rows] == list(range(result.summary["steps"] + 1))
    assert sum(float(row["step_size"]) for row in rows) == pytest.approx(0.5)
    for row in rows:
        assert float(row["total_q"]) == pytest.approx(np.pi, rel=1e-13)
        assert float(row["max_q"]) == pytest.approx(1.5, abs=1e-4)
    x, q = numbers(result.directory / "solution.csv").T
    assert (np.diff(x) > 0).all() and q == pytest.approx(0.5 + np.sin(x - 0.5 * q), abs=1e-6)


def test_a_fresh_run_keeps_apart_from_an_older_one(ridg):
    directory = ridg.scratch / "résumé & <runs> #1"
    ridg("sod", {"Output/Frames": 5}, directory=directory, ranks=2)
    own = {name: "mine" for name in ("notes.txt", "solution-00009.vtu")}
    for name, text in own.items():
        (directory / name).write_text(text)
    ridg(shutil.copy(directory / "parameters.prm", ridg.scratch / "again.prm"),
         {"Output/Frames": 1}, directory=directory)

    assert {path.name for path in directory.glob("*vtu")} == {
        "solution-00000.vtu", "solution-00001.vtu", "solution-00009.vtu"}
    assert all((directory / name).read_text() == text for name, text in own.items())
    assert [path.exists() for _, path in listed_frames(directory / "previous")] == [True] * 6
    saved = ridg.call([ridg.command("", {}, "")[0], directory / "parameters.prm"])
    assert f"Results: {directory}" in saved.stdout


def test_an_unwritable_directory_is_found_first(ridg):
    (ridg.scratch / "file").touch()
    result = ridg("sod", directory=ridg.scratch / "file" / "output", status=2, ranks=2)
    assert result.err.count("Output/Directory: cannot write") == 1 and result.out == ""


def test_a_full_disk_leaves_earlier_output_intact(ridg):
    directory = ridg.scratch / "full"
    settings = {"Output/Probes": "0.1; 0.2", "Output/Frames": 200, "Time stepping/End time": 100}
    process = subprocess.run(
        ridg.command("advection_1d", settings, directory), capture_output=True, text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000)))
    assert process.returncode == 1 and "cannot write" in process.stderr
    assert numbers(directory / "probes.csv").shape[0] > 100
    assert all(path.exists() for _, path in listed_frames(directory))


def test_an_error_on_one_rank_ends_all_with_one_message(ridg):
    result = ridg("advection_1d", {"Initial condition/Expression": "sqrt(0.9 - x)"}, status=2,
                  ranks=3)
    assert result.err.count("ridg: error") == 1 and "not finite near x = 0.91" in result.err

    directory = ridg.scratch / "blocked"
    os.makedirs(directory / "solution-00002.1.vtu.partial" / "in the way")
    result = ridg("advection_1d", directory=directory, status=1, ranks=3)
    assert result.err.count("ridg: error") == 1 and "solution-00002.1.vtu" in result.err
    assert len(listed_frames(directory)) == 2


def test_check_estimates_without_running(ridg):
    result = ridg("advection_2d", after=["--check"])
    assert not result.directory.exists()
    assert f"about {ridg('advection_2d').summary['steps']} steps" in result.out

    too_large = {"Mesh/Cells": 1000, "Discretization/Degree": 9, "Discretization/Basis": "Q",
                 "Output/Frames": 0}
    assert "of memory" in ridg("advection_3d", too_large, after=["--check"], status=2).err
    assert "larger than 1 MiB" in ridg(ridg.scratch / "/dev/zero", status=2).err
