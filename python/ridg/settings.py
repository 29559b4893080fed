"""Python's values, as a parameter file spells them."""

import os
import re
from collections.abc import Mapping

import numpy as np

from .errors import InputError

# The last words of the keys whose entries follow each other after a ';'.
LISTS = ("expression", "source", "amplitude", "flux", "velocity", "inflow", "incidentwave")


def comparable(key: str) -> str:
    return re.sub(r"[\s_-]", "", key).lower()


def flatten(settings: Mapping[str, object], section: str = "") -> dict[str, object]:
    """A dictionary within one is a subsection, unless it holds the Constants."""
    result: dict[str, object] = {}
    for key, value in settings.items():
        if isinstance(value, Mapping) and comparable(key) != "constants":
            result.update(flatten(value, f"{section}{key}/"))
        else:
            result[section + key] = value
    return result


def spell(key: str, value: object) -> str:
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if isinstance(value, (list, tuple)):
        has_rows = any(isinstance(entry, (list, tuple, np.ndarray)) for entry in value)
        between = "; " if has_rows or comparable(key).endswith(LISTS) else ", "
        return between.join(spell(key + " entry", entry) for entry in value)
    if isinstance(value, (str, os.PathLike)):
        return re.sub(r"\s*\n\s*", " ", os.fspath(value))
    if isinstance(value, (int, float)):
        return str(value).lower()
    raise InputError(f"{key}: give a number, a text or a list of those, not {type(value).__name__}"
                     ". Arrays go into data, and functions must be expressions.")


def arguments(settings: Mapping[str, object]) -> list[str]:
    words = []
    for key, value in settings.items():
        if isinstance(value, Mapping):
            words += [f"--constant={name}={spell(name + ' value', each)}"
                      for name, each in value.items()]
        else:
            words.append(f"--set={key}={spell(key, value)}")
    return words
