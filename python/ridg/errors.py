"""What the program reports, as exceptions."""

from pathlib import Path


class InputError(ValueError):
    """The input is wrong, and nothing was computed."""


class RunError(RuntimeError):
    """The run failed or was stopped. What it wrote is in `directory`."""

    def __init__(self, message: str, directory: Path | None = None) -> None:
        super().__init__(message)
        self.directory = directory


class RunWarning(UserWarning):
    """The program doubts its input or its result."""
