"""Runs the program as a user would, in a scratch directory."""

import itertools
import json
import os
import subprocess
from pathlib import Path

import pytest
from runner import PROGRAM, ROOT

MPI_ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
}


class Result:
    def __init__(self, process, directory):
        self.status = process.returncode
        self.out = process.stdout
        self.err = process.stderr
        self.directory = directory

    def json(self, name):
        return json.loads((self.directory / name).read_text())

    @property
    def summary(self):
        return self.json("summary.json")


class Runner:
    def __init__(self, scratch, mpi_scratch):
        self.scratch = scratch
        self.mpi_scratch = mpi_scratch
        self.numbers = itertools.count()
        self.environment = {**os.environ, **MPI_ENVIRONMENT,
                            "OMPI_MCA_orte_tmpdir_base": str(mpi_scratch)}

    def command(self, case, settings, directory, ranks=1, threads=1, before=(), after=()):
        """A case is a path, or the name of a file in prm/."""
        words = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
        words += [PROGRAM, *before, case if isinstance(case, Path) else ROOT / f"prm/{case}.prm"]
        for key, value in {"Output/Directory": directory, **(settings or {})}.items():
            words += ["--set", f"{key}={value}"]
        return [*words, "--threads", str(threads), *after]

    def call(self, words):
        return subprocess.run(words, capture_output=True, text=True, cwd=self.scratch,
                              env=self.environment, timeout=900)

    def __call__(self, case, settings=None, status=0, directory=None, **options):
        directory = directory or self.scratch / f"run-{next(self.numbers)}"
        result = Result(self.call(self.command(case, settings, directory, **options)), directory)
        assert result.status == status, result.out + result.err
        return result


@pytest.fixture
def ridg(tmp_path, tmp_path_factory):
    # Test files run side by side, and an mpirun that ends removes directories that another needs.
    return Runner(tmp_path, tmp_path_factory.mktemp("mpi"))
