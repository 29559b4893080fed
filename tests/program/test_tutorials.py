"""Installs ridg under a prefix, and builds and runs the tutorials against that copy."""

import hashlib
import json
import os
import re
import shutil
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
    options = [f"-DCMAKE_PREFIX_PATH={prefix}"]
    # The default linker takes ten times as long over deal.II's libraries.
    if shutil.which("ld.gold"):
        options.append("-DCMAKE_EXE_LINKER_FLAGS=-fuse-ld=gold")
    for words in (["-S", source, "-B", ".", *options], ["--build", "."]):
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
    assert (prefix / "lib/python3/dist-packages/ridg/__main__.py").exists()
    assert "q.png" in run(ridg, prefix / "bin/ridg", "plot", "output/advection_1d")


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
    run(ridg, "mpirun", "-n", "2", program, "convergence", case, "--cells", "48,96",
        "--set", "Time stepping/End time=0.125")
    assert float(read_csv(ridg.scratch / "output/convergence.csv")[-1]["l2_rate"]) > 2.6


def test_step_4(ridg, prefix):
    """The least damped root of Landau's dispersion relation at wave number 0.5."""
    program, _ = build(ridg, prefix, "step-4")
    rate_and_frequency = [float(x) for x in re.findall(r"\d\.\d+", run(ridg, program))]
    assert rate_and_frequency == pytest.approx([0.1533, 1.4156], rel=0.01)


@pytest.mark.long
def test_step_4_couples_at_second_order(ridg, prefix):
    program, _ = build(ridg, prefix, "step-4")
    fields = []
    for interval in (0.1, 0.05, 0.025):
        run(ridg, program, str(interval))
        fields.append(float(read_csv(ridg.scratch / "field.csv")[round(2 / interval)]["amplitude"]))
    assert (fields[0] - fields[1]) / (fields[1] - fields[2]) > 3.5


def test_step_5(ridg, prefix):
    program, _ = build(ridg, prefix, "step-5")
    rows = re.findall(r"t = (\S+): (\d+) cells, radius (\S+)",
                      run(ridg, "mpirun", "-n", "2", program))
    assert len(rows) == 3
    for time, cells, radius in rows:
        assert float(radius) == pytest.approx(float(time)**0.5, abs=0.015)
        assert 400 < int(cells) < 128**2 / 5


@pytest.mark.parametrize("crossings", [5, pytest.param(100, marks=pytest.mark.long)])
def test_step_6(ridg, prefix, crossings):
    program, _ = build(ridg, prefix, "step-6")

    def norms(*arguments):
        last = run(ridg, program, *map(str, arguments)).splitlines()[-1]
        return {name: float(value) for name, value in re.findall(r"  (\w+) (\S+)", last)}

    for spacetime in ("gauge", "diagonal", "gowdy"):
        coarse, fine = (norms(spacetime, cells, 2, 0.3) for cells in (8, 16))
        assert coarse["error"] / fine["error"] > 2**2.8, spacetime
        assert fine["hamiltonian"] < max(coarse["hamiltonian"] / 2**1.7, 1e-10), spacetime
    # The variables of the wave have the norm 0.05.
    late = norms("gauge", 4, 3, crossings + 0.25)
    assert late["error"] < 1e-3 and late["hamiltonian"] + late["momentum"] < 1e-10


RELEASED = {
    "step-1/CMakeLists.txt": "dae5230c6f254a1b",
    "step-1/step-1.cc": "595456e1aaf40e2a",
    "step-2/CMakeLists.txt": "0434c0be84a271e1",
    "step-2/step-2.cc": "2f611552cfc445b9",
    "step-2/step-2.prm": "14923f7fa3bf73d0",
    "step-3/CMakeLists.txt": "a4262e512c495a3b",
    "step-3/step-3.cc": "539835b589477f17",
    "step-3/step-3.prm": "3b749c605bc63ecc",
    "step-4/CMakeLists.txt": "ed6c31a5c6221f24",
    "step-4/step-4.cc": "274c0611258b480b",
}


def test_the_tutorials_built_above_are_the_released_ones(prefix):
    """To change one, first keep its released text in tests/data/, and build that too."""
    for name, digest in RELEASED.items():
        text = (prefix / "share/ridg/examples" / name).read_bytes()
        assert hashlib.sha256(text).hexdigest().startswith(digest), name


def test_generated_pages_are_current(ridg):
    process = subprocess.run([ROOT / "scripts/generate_docs.py", "--check"], text=True,
                             capture_output=True, env={**os.environ, "RIDG": str(PROGRAM)})
    assert process.returncode == 0, process.stderr
