"""Installs ridg under a prefix, and builds and runs the tutorials against that copy."""

import json
import os
import re
import subprocess

import pytest
from runner import PROGRAM, ROOT, read_csv


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    path = tmp_path_factory.mktemp("prefix")
    subprocess.run(["cmake", "--install", PROGRAM.parent, "--prefix", path], check=True)
    return path


def build(ridg, prefix, name):
    source = prefix / "share/ridg/examples" / name
    for words in (["-S", source, "-B", ".", f"-DCMAKE_PREFIX_PATH={prefix}"], ["--build", "."]):
        process = ridg.call(["cmake", *words])
        assert process.returncode == 0, process.stdout + process.stderr
    return ridg.scratch / name, source / f"{name}.prm"


def run(ridg, *words):
    process = ridg.call(words)
    assert process.returncode == 0, process.stderr
    return process.stdout


def output(ridg, name):
    return json.loads((ridg.scratch / "output" / name).read_text())


def test_the_installed_program_runs_a_shipped_case(ridg, prefix):
    run(ridg, prefix / "bin/ridg", prefix / "share/ridg/prm/advection_1d.prm")
    assert output(ridg, "advection_1d/summary.json")["errors"]["q"]["l2"] < 1e-4


def test_step_1(ridg, prefix):
    program, _ = build(ridg, prefix, "step-1")
    steps, error = re.findall(r"(\d+) steps, L2 error (\S+)", run(ridg, program))[-1]
    assert int(steps) == 20 and float(error) < 1e-6
    assert len(list(ridg.scratch.glob("solution-*.vtu"))) == 5


def test_step_2(ridg, prefix):
    run(ridg, "mpirun", "-n", "2", *build(ridg, prefix, "step-2"))
    summary = output(ridg, "summary.json")
    assert summary["errors"]["density"]["l1"] < 0.01 and summary["limited_cells"] > 0
    assert summary["range"]["density"] == pytest.approx({"min": 0, "max": 1}, abs=1e-6)


def test_step_3(ridg, prefix):
    program, case = build(ridg, prefix, "step-3")
    run(ridg, program, "stability", case)
    limits = output(ridg, "stability.json")
    assert limits["safe_cfl"] > limits["automatic_cfl"] > 0.7
    run(ridg, "mpirun", "-n", "2", program, "convergence", case, "--cells", "24,48",
        "--set", "Time stepping/End time=0.5")
    assert float(read_csv(ridg.scratch / "output/convergence.csv")[-1]["l2_rate"]) > 2.6


def test_generated_pages_are_current(ridg):
    process = subprocess.run([ROOT / "scripts/generate_docs.py", "--check"], text=True,
                             capture_output=True, env={**os.environ, "RIDG": str(PROGRAM)})
    assert process.returncode == 0, process.stderr
