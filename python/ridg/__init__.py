"""The results of ridg as NumPy arrays.

    run = ridg.Run("output/sod")
    run.frame(-1)["density"], run.history["time"], run.probes[0]["pressure"]
"""

from .frame import Frame
from .run import ResultError, Run
from .tables import read_table

__all__ = ["Frame", "ResultError", "Run", "read_table"]
