"""Runs the manual's commands as they stand, in a fresh copy of the sources. Too long for CI."""

import os
import re
import shutil
import signal
import subprocess
import sys
import venv

import numpy as np
import pytest
from conftest import MPI_ENVIRONMENT
from manual import PAGES, WITH_STEPS, steps, write_monai
from runner import ROOT
from test_data_formats import write_raster

# CI is the test of the first. The others would take hours, or change the machine.
STAND_INS = {"scripts/test": "true",
             "scripts/benchmark --publish": "scripts/benchmark --publish --only machine options",
             "sudo apt-get install": "apt-get --simulate install"}


class Copy:
    def __init__(self, home):
        self.home = home
        self.root = home / "ridg"
        inherited = {name: value for name, value in os.environ.items()
                     if name not in ("RIDG", "RIDG_BUILD_DIR")}
        self.environment = {
            **inherited, **MPI_ENVIRONMENT, "HOME": str(home), "PIP_NO_INDEX": "1",
            "PYTHONPATH": str(self.root / "python"),
            "PATH": f"{self.root / 'build'}:{home / 'venv/bin'}:{os.environ['PATH']}"}
        venv.create(home / "venv", system_site_packages=True)

    def output_of(self, *words, cwd=None, **environment):
        process = subprocess.run(words, capture_output=True, text=True, cwd=cwd or self.root,
                                 env={**self.environment, **environment})
        assert process.returncode == 0, f"{words[-1]}\n{process.stdout[-2000:]}{process.stderr}"
        return process.stdout.strip()


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    result = Copy(tmp_path_factory.mktemp("home"))
    for name in result.output_of("git", "ls-files", cwd=ROOT, HOME=os.environ["HOME"]).splitlines():
        (result.root / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, result.root / name)
    write_monai(result.root)
    result.output_of("scripts/run", "--version")
    result.output_of("cmake", "--install", "build", "--prefix", result.home / ".local")
    return result


@pytest.mark.parametrize("page", WITH_STEPS)
def test_commands_work(copy, page):
    shutil.rmtree(copy.root / "output", ignore_errors=True)
    for language, text in steps(page):
        if language == "python":
            printed = copy.output_of(sys.executable, "-c", text)
            assert printed in PAGES[page].read_text() or page == "plots" or "monai" in text
            continue
        for command, stand_in in STAND_INS.items():
            text = text.replace(command, stand_in)
        copy.output_of("bash", "-c", text)


def test_the_package_runs_levels_on_a_geotiff_from_python(copy, tmp_path):
    """A hump splits, and its halves meet again after 500 m in a periodic channel."""
    copy.output_of("scripts/package")
    package, = copy.root.glob("build-package/*.deb")
    copy.output_of("dpkg", "--extract", package, tmp_path)
    write_raster(tmp_path / "sea.tif", np.full((4, 12), -10.0), (-100, 100, 0, 300, 0, -100), 32654)
    case = {"Dimension": 2, "Equation/Name": "shallow water", "Equation/Bed": "sea(x, y)",
            "Mesh": {"Lower corner": 0, "Upper corner": "1000, 125", "Cells": "16, 2", "Levels": 2},
            "Initial condition/Expression": "10 + 2e-3*exp(-((x - 100)/20)^2); 0; 0",
            "Time stepping/End time": 500 / np.sqrt(98.1)}
    script = (f"import ridg; run = ridg.solve({case}, data={{'sea': 'sea.tif'}}, progress=False); "
              "print(*run.frame().at('surface', [[600, 60]]), run.summary['cells_per_level'][2])")
    height, finest = copy.output_of(sys.executable, "-c", script, cwd=tmp_path, PATH="/usr/bin",
                                    PYTHONPATH="usr/lib/python3/dist-packages").split()
    assert float(height) == pytest.approx(2e-3, rel=0.02) and int(finest) > 0


@pytest.mark.parametrize("command", re.findall(r"\| `((?:benchmarks|scripts)/\w+\.py[^`]*)`",
                                               PAGES["contributing"].read_text()))
def test_a_maintainers_script_gets_going(copy, command):
    """Most measure for a long time. They must end well, or still be at work after a while."""
    copy.environment.update(RIDG_RELEASED=str(copy.root / "build/ridg"))
    start = "PYTHONPATH=scripts:python python3 " * command.startswith("benchmarks")
    with subprocess.Popen(["bash", "-c", start + command], cwd=copy.root, env=copy.environment,
                          stdout=subprocess.DEVNULL, start_new_session=True) as process:
        try:
            assert process.wait(timeout=15) == 0
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
