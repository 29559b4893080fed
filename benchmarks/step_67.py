"""deal.II's tutorial step-67, built from its installed source, as an outside peer."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from runner import BUILD

SOURCE = Path(os.environ.get("STEP_67", "/usr/share/doc/libdeal.ii-doc/examples/step-67"))

# Its vortex, with its inflow on all sides.
SWIRL = "5/(2*pi)*exp(1 - (x - 5 - t)^2 - y^2)"
TEMPERATURE = f"(1 - ({SWIRL})^2/14)"
VORTEX = f"{TEMPERATURE}^2.5; 1 - {SWIRL}*y; {SWIRL}*(x - 5 - t); {TEMPERATURE}^3.5"
SETTINGS = {
    "Discretization/Method": "RKDG",
    "Mesh/Lower corner": "0, -5", "Mesh/Upper corner": "10, 5", "Time stepping/End time": 10,
    **{f"Boundary conditions/{face}": "inflow" for face in ("Left", "Right", "Bottom", "Top")},
    **{key: VORTEX for key in ("Boundary conditions/Inflow expression",
                               "Initial condition/Expression", "Exact solution/Expression")}}

# Its errors are absolute, and ridg's relative to the density's norm, which is just below this.
DENSITY_NORM = 10


def run() -> tuple[float, dict[int, float]]:
    """The seconds of its time stepping on one core, and its density errors by time."""
    directory = BUILD / "step-67"
    if not (directory / "step-67").exists():
        shutil.copytree(SOURCE, directory, dirs_exist_ok=True)
        for words in (["-DCMAKE_BUILD_TYPE=Release", "."], ["--build", "."]):
            subprocess.run(["cmake", *words], cwd=directory, check=True, capture_output=True)
    text = subprocess.run(["./step-67"], cwd=directory, check=True, capture_output=True,
                          text=True).stdout
    errors = re.findall(r"Time: *(\S+),.*error rho: *(\S+),", text)
    seconds = re.findall(r"rk time stepping total *\| *\d+ *\| *([\d.]+)s", text)
    return float(seconds[0]), {round(float(time)): float(error) for time, error in errors}
