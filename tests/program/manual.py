"""The manual's pages, and the commands in them."""

import re
import shutil

import numpy as np
from runner import ROOT

PAGES = {path.stem: path for path in (ROOT / "README.md", *sorted(ROOT.glob("doc/*.md")))}


def steps(page):
    """Each command and each piece of Python with its language, but for listings of tested files."""
    for listing, language, text in re.findall(r"(<!-- listing.*?\n)?^```(\w*)\n((?s:.*?))^```",
                                              PAGES[page].read_text(), re.MULTILINE):
        if language == "python" and not listing:
            yield language, text
        elif language == "sh" and not listing:
            yield from ((language, line) for line in re.sub(r" +#.*|\\\n", "", text).splitlines())


WITH_STEPS = [page for page in PAGES if list(steps(page))]


def write_monai(directory):
    """The experiment's data is not ours to ship. A plane beach in the same layout stands in."""
    shutil.copy(ROOT / "doc/monai.prm", directory)
    x, y = np.mgrid[0:5.488:50j, 0:3.402:4j].reshape(2, -1)
    np.savetxt(directory / "bathymetry.txt", np.column_stack([x, y, 0.135 * (1 - x / 5)]),
               header="x(m)  y(m)  z(m)", comments="")
    t = np.linspace(0, 22.5, 451)
    np.savetxt(directory / "wave.txt", np.column_stack([t, 0.01 * np.exp(-(t - 12)**2)]),
               header="time(s)  water surface(m)", comments="", delimiter="\t")
