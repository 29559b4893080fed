"""The benchmark's stored results, as the manual and the README show them."""

import re
import shutil
from pathlib import Path

from runner import ROOT, table_header, table_row

STORE = ROOT / "benchmarks/results.md"
PICTURES = {"plots": "error_against_time.png", "bend": "bend_spectrum.png"}

# What is compared, and its place: the section, how the row starts, and the column.
HEADLINES = [
    ("Sound in a 2D room, degree 3", "RKDG", "linear races", "2D acoustics | 3", 4),
    ("Light in a 3D cavity, degree 3", "RKDG", "linear races", "3D Maxwell | 3", 4),
    ("Light in a 3D cavity, to 1 %", "Meep", "meep", "Mode (6, 3, 2)", 4),
    ("A pulse behind a dielectric block, to 1 %", "Meep", "scatterers", "Block", 6),
    ("The same behind a disc", "Meep", "scatterers", "Disc", 6),
    ("The same behind a sphere, in 3D", "Meep", "scatterers", "Sphere", 6),
    ("A 2D pulse of sound, to 0.1 %", "Finite differences", "differences",
     "2D uniform | 0.1 %", 6),
    ("The same in a smooth medium", "Finite differences", "differences", "2D smooth | 0.1 %", 6),
    ("The spectrum of a Lorentz slab in 2D, to 1 %", "Meep", "slab", "2D, to 1 %", 6),
    ("A tsunami into a bay, on levels", "A uniform mesh", "refinement", "A tsunami", 7),
    ("A 2D explosion", "RKDG", "explosion", "8e-04 | RKDG P2", 4),
    ("Water over a bump", "RKDG", "nonlinear races", "2D shallow water over", 4),
    ("An Alfven wave", "RKDG", "nonlinear races", "2D MHD", 4),
    ("A smooth 3D gas flow", "RKDG", "nonlinear races", "3D Taylor-Green", 4),
    ("A 2D vortex, with ridg's RKDG", "deal.II's step-67", "outside peer", "ridg", 4)]


def sections(path: Path = STORE) -> dict[str, str]:
    parts = re.split(r"^## (.*)\n", path.read_text(encoding="utf-8"), flags=re.MULTILINE)
    return {name: text.strip() for name, text in zip(parts[1::2], parts[2::2])}


def store(directory: Path) -> None:
    """Replaces the sections that the benchmark has left in a directory."""
    measured = {name: text for name, text in sections(directory / "results.md").items()
                if text and name != "last release"}
    STORE.write_text("\n".join(f"## {name}\n\n{text}\n"
                               for name, text in {**sections(), **measured}.items()))
    for section in PICTURES.keys() & measured.keys():
        shutil.copy(directory / PICTURES[section], ROOT / "doc/images")


def headlines() -> str:
    lines = list(table_header("Problem", "Rival", "ridg is faster by"))
    for problem, rival, section, start, column in HEADLINES:
        row = next(line for line in sections()[section].splitlines() if line[2:].startswith(start))
        figure = row.split("|")[1 + column].strip()
        lines.append(table_row(problem, rival, f"{float(f'{float(figure):.2g}'):g}"
                               if figure[0].isdigit() else "ridg loses"))
    return "\n".join(lines)


def fill(page: str) -> str:
    """Rewrites what stands between `<!-- results: SECTION -->` and `<!-- end -->`."""
    texts = {**sections(), "headlines": headlines()}
    return re.sub(r"(<!-- results: (.*?) -->\n).*?(?=<!-- end -->)",
                  lambda found: found[1] + texts[found[2]].replace("](", "](images/") + "\n",
                  page, flags=re.DOTALL)
