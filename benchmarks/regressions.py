"""Runs each entry of the races with this build and with the last release, in turns.

RIDG_RELEASED names the released program. Arguments choose the entries whose names contain one of
them. It fails if an entry keeps less than 0.95 of the released speed, set-up included. Run it as
`PYTHONPATH=scripts:python python3 benchmarks/regressions.py`.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import media
import systems
import waves
from races import DIRECTORY, QUIET, Run, released
from runner import PROGRAM, ROOT, Settings, call, result, table_header, table_row

LEAST_SHARE = 0.95
# Noise only adds time, so the best of each counts. A loss gets more turns before it is believed.
FEWEST_TURNS, MOST_TURNS = 2, 8


def flood_with_an_outlet() -> str:
    """The release has no normal depth. Returns the path of a copy, without its suffix."""
    copy = DIRECTORY / "flood.prm"
    text = (ROOT / "prm/valley_flood.prm").read_text(encoding="utf-8")
    copy.write_text(text.replace("normal depth", "outlet"), encoding="utf-8")
    return str(copy.with_suffix(""))


def races() -> Iterator[tuple[str, str, Settings, int]]:
    for name, case, changes, degree, cells in waves.CONTESTS:
        yield (f"{name}, degree {degree}", case,
               {**changes, "Discretization/Degree": degree, "Discretization/Predictor": "implicit"},
               cells)
    for name, cells, _, real in media.boxes():
        yield f"Real box, {name}", media.CASE, real, cells
    for contest in systems.contests():
        yield (f"{contest.name}, degree {contest.degree}", contest.case, contest.settings,
               contest.cells)
    yield "Explosion", "explosion", {}, 66
    yield "Flood", flood_with_an_outlet(), {
        "Mesh/Cells": "60, 30", "Data": f"ground = {ROOT / 'prm/valley.asc'}"}, 60
    yield "Orszag-Tang", "orszag_tang", {}, 24


def entries() -> Iterator[tuple[str, str, Settings]]:
    """The rivals take short steps, and so get a part of the time of RIDG's run before."""
    for name, case, settings, cells in races():
        if len(sys.argv) > 1 and not any(part in name for part in sys.argv[1:]):
            continue
        whole: Settings = {**QUIET, "Mesh/Cells": cells, **settings}
        yield f"RIDG: {name}", case, whole
        end = result(DIRECTORY / "summary.json")["end_time"]
        for method, share in (("RKDG", 0.25), ("LIDG", 0.1)):
            if method == "RKDG" or case == waves.CASE:
                yield f"{method}: {name}", case, {
                    **whole, "Discretization/Method": method, "Time stepping/CFL": "automatic",
                    "Time stepping/End time": share * end}


def result_of(program: Path, case: str, settings: Settings) -> Run:
    call(["--threads", "1"], case, settings, DIRECTORY, program=program)
    return Run(0, result(DIRECTORY / "summary.json"))


def best_times(case: str, settings: Settings) -> tuple[float, float]:
    ours = theirs = float("inf")
    for turn in range(1, MOST_TURNS + 1):
        ours = min(ours, result_of(PROGRAM, case, settings).total)
        theirs = min(theirs, result_of(released(), case, settings).total)
        if turn >= FEWEST_TURNS and theirs / ours >= LEAST_SHARE:
            break
    return ours, theirs


def main() -> None:
    if not released().exists():
        sys.exit("Set RIDG_RELEASED to the program of the last release.")
    print(*table_header("Entry", "Seconds", "Released", "Share of its speed"), sep="\n")
    losses = []
    for name, case, settings in entries():
        ours, theirs = best_times(case, settings)
        print(table_row(name, f"{ours:.3g}", f"{theirs:.3g}", f"{theirs / ours:.2f}"), flush=True)
        if theirs / ours < LEAST_SHARE:
            losses.append(name)
    if losses:
        sys.exit("Slower than the release: " + "; ".join(losses))


if __name__ == "__main__":
    main()
