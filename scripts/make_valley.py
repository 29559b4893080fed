#!/usr/bin/env python3
"""Writes prm/valley.asc: a made-up valley with a knoll in it, as an ESRI grid."""

import math
from pathlib import Path

SPACING = 20


def height(x: float, y: float) -> float:
    river = 500 + 120 * math.sin(2 * math.pi * (x - 250) / 1000)
    slopes = 45 * (1 - math.exp(-((y - river) / 260)**2))
    knoll = 14 * math.exp(-((x - 1250)**2 + (y - 520)**2) / 45**2)
    return 20 - 0.01 * x + slopes + knoll + 0.6 * math.sin(x / 47) * math.sin(y / 38)


def main() -> None:
    xs, ys = range(0, 2001, SPACING), range(1000, -1, -SPACING)
    lines = [f"ncols {len(xs)}", f"nrows {len(ys)}", "xllcenter 0", "yllcenter 0",
             f"cellsize {SPACING}", *(" ".join(f"{height(x, y):.2f}" for x in xs) for y in ys)]
    (Path(__file__).parents[1] / "prm/valley.asc").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
