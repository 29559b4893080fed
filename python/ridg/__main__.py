"""Draws a run or a study, into DIRECTORY/plots."""

import argparse
import sys
from pathlib import Path

from .plots import draw_run
from .run import ResultError, Run
from .studies import draw_study


def read_slice(text: str) -> tuple[int, float]:
    axis, _, place = text.replace(" ", "").partition("=")
    try:
        return ["x", "y", "z"].index(axis), float(place)
    except ValueError:
        raise argparse.ArgumentTypeError(f"write a plane as z=0.5, not '{text}'") from None


def main() -> int:
    parser = argparse.ArgumentParser(prog="ridg plot", description=__doc__)
    parser.add_argument("directory", metavar="DIRECTORY", type=Path,
                        help="the Output/Directory of a run or a study")
    parser.add_argument("--variable", metavar="NAME", action="append", default=[],
                        help="draw only this one; may be repeated, and the first is animated")
    parser.add_argument("--frame", metavar="N", type=int,
                        help="draw this frame, counted from 0, and no animation")
    parser.add_argument("--slice", metavar="z=0.5", action="append", default=[], type=read_slice,
                        help="in 3D, a plane in place of the middle ones; may be repeated")
    parser.add_argument("--levels", action="store_true", help="outline the levels of the mesh")
    parser.add_argument("--reference", metavar="DIRECTORY", type=Path,
                        help="divide the spectra by those of this run")
    options = parser.parse_args()
    target = options.directory / "plots"
    try:
        studies = list(draw_study(options.directory, target))
        for path in studies:
            print(path)
        if not studies or (options.directory / "history.csv").exists():
            for path in draw_run(Run(options.directory), options.variable, options.frame,
                                 options.slice, target, options.levels,
                                 options.reference and Run(options.reference)):
                print(path, flush=True)
    except (ResultError, OSError) as error:
        print(f"ridg: error: {error}", file=sys.stderr)
        return 2 if isinstance(error, ResultError) else 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
