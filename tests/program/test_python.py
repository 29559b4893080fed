"""ridg.solve, its examples, and the module as pip installs it."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from conftest import MPI_ENVIRONMENT
from runner import PROGRAM, ROOT

import ridg as module

WAVE = {"Dimension": 1, "Equation/Velocity": "a", "Constants": "a = 1, b = min(2*a, 9)",
        "Initial condition/Expression": "b*sin(pi*x)", "Time stepping/End time": 0.25}


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    (tmp_path / "a folder").mkdir()
    monkeypatch.chdir(tmp_path / "a folder")
    for name, value in {**MPI_ENVIRONMENT, "RIDG": PROGRAM, "PYTHONPATH": ROOT / "python",
                        "OMPI_MCA_orte_tmpdir_base": tmp_path}.items():
        monkeypatch.setenv(name, str(value))


def output_of(*words, status=0):
    process = subprocess.run(words, capture_output=True, text=True)
    assert process.returncode == status, process.stderr
    return process.stdout + process.stderr


def example(name):
    path = ROOT / "examples/python" / name
    assert len(path.read_text().splitlines()) < 25
    return output_of(sys.executable, "-W", "error::UserWarning", path)


def test_the_sweep_follows_airy():
    thickness, share = np.array(re.findall(r"thickness (\S+): (\S+)", example("sweep.py")), float).T
    assert len(share) == 3
    assert share == pytest.approx(1 / (1 + 9 / 16 * np.sin(4 * np.pi * thickness)**2), abs=1e-3)


def test_the_model_has_the_time_of_its_ray():
    time, = re.findall(r"after (\S+) s", example("model.py"))
    assert float(time) == pytest.approx(np.log(2500 / 1500) / 0.5, abs=0.006)


def test_the_runs_of_a_sweep_keep_apart(capsys):
    runs = [module.solve(WAVE, {"Constants": {"a": np.float32(a)}}, ranks=a) for a in (1, 2)]
    for a, run in enumerate(runs, 1):
        frame = run.frame()
        assert frame["q"] == pytest.approx(2 * a * np.sin(np.pi * (frame.points[:, 0] - a / 4)),
                                           abs=1e-3)
    assert "2 rank(s)" in capsys.readouterr().out
    with pytest.warns(module.RunWarning, match="at the end time already"):
        module.solve(WAVE, {"Output/Directory": runs[0].directory}, resume=True)
    capsys.readouterr()
    again = module.solve(WAVE, {"Output": {"Directory": runs[0].directory}}, progress=False)
    assert again.summary["steps"] > 0 and capsys.readouterr().out == ""
    with pytest.raises(module.ResultError, match="no longer holds this run"):
        runs[0].frame()


X, Y = np.linspace(-1, 1, 5), np.linspace(1, -1, 7)
UNEVEN = np.array([-1, -0.3, 0.25, 0.5, 1])


def plane(x, y):
    return 1 + x + 3 * y + x * y


@pytest.mark.parametrize("given", [
    ((X, Y), plane(X[:, None], Y)), ((X, X), plane(X[:, None], X)),
    ((UNEVEN, Y), plane(UNEVEN[:, None], Y)), (np.meshgrid(X, X), plane(*np.meshgrid(X, X))),
    (np.meshgrid(X, Y, sparse=True), plane(X, Y[:, None])),
    (([-1, 1], [-1, 1]), [[-2, 2], [-2, 6]])])
def test_an_array_lands_on_its_axes(given):
    run = module.solve({"Dimension": 2, "Mesh/Cells": 4, "Initial condition/Expression": "f(x, y)",
                        "Time stepping/End time": 1e-3}, data={"f": given})
    frame = run.frame(0)
    assert frame["q"] == pytest.approx(plane(*frame.points.T), abs=1e-5)
    assert "Reached" in output_of(PROGRAM, run.directory / "parameters.prm")


def test_data_joins_that_of_the_file():
    short = {"Mesh/Cells": (20, 10), "Time stepping/End time": 1e-3, "Output/Frames": 1}
    path = ROOT / "prm/valley_flood.prm"
    plain = module.solve(path, short)
    np.savetxt("lift.txt", [[0, 1], [2000, 3]])
    lifted = module.solve(path, {**short, "Equation/Bed": "ground(x, y) + lift(x)"},
                          {"lift": "lift.txt"})
    assert [run.directory.name for run in (plain, lifted)] == ["valley_flood", "valley_flood-2"]
    point = [[1000, 450]]
    assert lifted.frame().at("bed", point) - plain.frame().at("bed", point) == pytest.approx(
        2, abs=0.2)


@pytest.mark.parametrize("options, words", [
    ({"set": {"Mesh/Cels": 8}}, "Did you mean 'Cells'"),
    ({"set": {"Mesh/Cells": 0}, "ranks": 2}, "Mesh/Cells"),
    ({"set": {"Mesh/Cells": None}}, "not NoneType"),
    ({"set": {"Constants": {"A": 1}}}, "no parameter uses 'A'"),
    ({"data": {"vp": (X, X)}}, "no parameter uses 'vp'"),
    ({"data": {"vp": (X, Y)}}, r"has the shape \(7,\), and its axes need \(5,\)"),
    ({"data": {"vp": (X**2, X)}}, "rise or fall"),
    ({"data": {"vp": (X, 1j * X)}}, "real numbers"),
    ({"resume": True}, "name the run"),
    ({"data": {"vp": (X, X, X)}}, "as a name with"),
    ({"data": {"vp": X}}, "as a name with")], ids=str)
def test_bad_input_is_an_exception_and_leaves_nothing(options, words):
    with pytest.raises(module.InputError, match=words):
        module.solve(WAVE, **options)
    assert not os.path.exists("output/run")


def test_warnings_and_failures_are_the_programs():
    with pytest.warns(module.RunWarning, match="CFL"), \
            pytest.raises(module.RunError, match="blew up") as caught:
        module.solve(WAVE, {"Time stepping": {"CFL": 3, "End time": 1000}})
    assert (caught.value.directory / "history.csv").exists()


@pytest.mark.parametrize("call",
                         ["solve(ranks=1)", "solve(ranks=2)", "Pool().submit(solve).result()"])
def test_ctrl_c_leaves_a_checkpoint(call):
    long = {**WAVE, "Time stepping/End time": 1e6, "Output/Directory": "long"}
    # A job in the background starts with the signal ignored.
    script = ("import ridg, signal; signal.signal(signal.SIGINT, signal.default_int_handler); "
              "from concurrent.futures import ThreadPoolExecutor as Pool; "
              f"solve = lambda **more: ridg.solve({long}, **more); {call}")
    with subprocess.Popen([sys.executable, "-c", script],
                          stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True,
                          start_new_session=True) as process:
        while not os.path.exists("long/solution.pvd"):
            assert process.poll() is None
            time.sleep(0.02)
        os.killpg(process.pid, signal.SIGINT)
        assert "KeyboardInterrupt" in process.communicate(timeout=100)[1]
    with pytest.raises(module.RunError, match="wall time limit"):
        module.solve(long, {"Checkpoints/Wall time limit": 1e-3}, resume=True)
    assert os.path.exists("long/checkpoint-previous.ridg")


def test_pip_installs_offline(monkeypatch):
    monkeypatch.delenv("PYTHONPATH")
    shutil.copytree(ROOT / "python", "sources/python", ignore=shutil.ignore_patterns("__py*"))
    for name in ("pyproject.toml", "LICENSE"):
        shutil.copy(ROOT / name, "sources")
    for words in (["init"], ["add", "."], ["commit", "-m", "Sources"]):
        output_of("git", "-C", "sources", "-c", "user.name=ridg", "-c", "user.email=ridg@invalid",
                  *words)
    output_of(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", "venv")
    python = os.path.abspath("venv/bin/python")
    script = f"import ridg; print(ridg.__file__, ridg.solve({WAVE}).times[-1])"
    for source in (ROOT, "git+" + Path("sources").absolute().as_uri()):
        output_of(python, "-m", "pip", "install", "--no-index", "--no-cache-dir", source)
        assert re.search(r"venv/lib/.*__init__.py 0.25", output_of(python, "-c", script))
        if source == ROOT:
            output_of(python, "-m", "pip", "uninstall", "-y", "ridg")
    monkeypatch.delenv("RIDG")
    monkeypatch.setenv("PATH", "")
    assert "set the environment variable RIDG" in output_of(python, "-c", script, status=1)


def test_the_version_is_the_same_everywhere():
    version = module.__version__
    assert output_of(PROGRAM, "--version") == f"ridg {version}\n"
    for name, text in (("pyproject.toml", f'version = "{version}"'),
                       ("CITATION.cff", f"version: {version}"),
                       ("doc/getting-started.md", f"ridg_{version}_amd64.deb")):
        assert text in (ROOT / name).read_text()
