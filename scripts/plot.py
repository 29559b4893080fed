#!/usr/bin/python3
"""Draws the results of `ridg stability` and `ridg convergence` as PNG files beside them."""

import argparse
import sys
from pathlib import Path

# The module's places in a checkout, and in an installed copy.
ABOVE = Path(__file__).resolve().parents[1]
sys.path[:0] = [str(ABOVE / "python"), str(ABOVE / "../../lib/python3/dist-packages")]


def main() -> None:
    from ridg.studies import draw_study

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("directory", type=Path, help="the Output/Directory of a study")
    directory = parser.parse_args().directory
    paths = list(draw_study(directory, directory))
    if not paths:
        sys.exit(f"{directory} holds no study. Run 'ridg stability' or 'ridg convergence' first.")
    print(*paths, sep="\n")


if __name__ == "__main__":
    main()
