"""Finds the program, and runs it."""

import json
import os
import shutil
import signal
import subprocess
from collections.abc import Callable, Iterator
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from urllib.parse import unquote, urlparse

from .errors import InputError, RunError

ERROR = "ridg: error: "


def _places() -> Iterator[str | Path]:
    """The program that belongs to this module comes first."""
    for folder, name in zip(Path(__file__).resolve().parents[2:5:2], ("build", "bin")):
        yield folder / name / "ridg"
    yield "ridg"
    with suppress(metadata.PackageNotFoundError):
        origin = metadata.distribution("ridg").read_text("direct_url.json")
        if origin and (url := urlparse(json.loads(origin)["url"])).scheme == "file":
            yield Path(unquote(url.path)) / "build/ridg"


def find_program(given: str | Path | None) -> str:
    given = given or os.environ.get("RIDG")
    for place in [given] if given else _places():
        if found := shutil.which(os.path.expanduser(place)):
            return os.path.abspath(found)
    raise FileNotFoundError(
        (f"{given} is no program." if given else "The program ridg is not on the PATH.")
        + " Build it with scripts/run or install its Debian package, and set the environment "
        "variable RIDG to its path.")


def _launcher(ranks: int) -> list[str]:
    # The program would otherwise outlive a Python that is killed.
    words = ["setpriv", "--pdeathsig", "TERM"] if shutil.which("setpriv") else []
    if ranks == 1:
        return words
    if not shutil.which("mpirun"):
        raise FileNotFoundError("mpirun is not on the PATH. Install MPI, or use ranks=1.")
    return [*words, "mpirun", "-n", str(ranks)]


def call(words: list[str], ranks: int, show: Callable[[str], None]) -> None:
    """Passes each line but those of an error to `show`."""
    lines: list[str] = []
    # Open MPI would refuse more ranks than cores, and add its own text to an error.
    environment = {"OMPI_MCA_rmaps_base_oversubscribe": "1", "OMPI_MCA_orte_execute_quiet": "1",
                   **os.environ}
    # mpirun would kill its ranks at a terminal's Ctrl-C, and so gets a session of its own.
    with subprocess.Popen(_launcher(ranks) + words, stdin=subprocess.DEVNULL, env=environment,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8",
                          errors="replace", start_new_session=ranks > 1) as process:
        assert process.stdout
        try:
            for line in process.stdout:
                lines.append(line.rstrip())
                if not line.startswith(ERROR):
                    show(lines[-1])
        except BaseException as cause:
            # The terminal may have sent SIGINT already, and a second would cost the checkpoint.
            process.send_signal(signal.SIGUSR1)
            try:
                for line in process.stdout:
                    if isinstance(cause, KeyboardInterrupt):
                        show(line.rstrip().removeprefix(ERROR))
            except BaseException:
                process.send_signal(signal.SIGKILL if ranks == 1 else signal.SIGTERM)
            raise
    if (status := process.returncode) == 0:
        return
    message = next((line.removeprefix(ERROR) for line in lines if line.startswith(ERROR)), None)
    if message is None:
        cause_of_end = f"signal {-status}" if status < 0 else f"status {status}"
        raise RunError("\n".join([f"ridg ended with {cause_of_end}.", *lines[-20:]]))
    raise (InputError if status == 2 else RunError)(message)
