"""Runs ridg, and gives its results as NumPy arrays.

    run = ridg.solve("prm/sod.prm", set={"Mesh/Cells": 400})    # or ridg.Run("output/sod")
    run.frame(-1)["density"], run.history["time"], run.probes[0]["pressure"]
"""

from .errors import InputError, RunError, RunWarning
from .frame import Frame
from .run import ResultError, Run
from .solving import solve
from .tables import read_table

__version__ = "0.2.0"
__all__ = ["Frame", "InputError", "ResultError", "Run", "RunError", "RunWarning", "read_table",
           "solve"]
