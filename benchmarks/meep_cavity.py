"""A mode of the conducting unit box in Meep, at its largest stable step. Prints JSON.

Arguments: the resolution, the end time, and the mode's half waves in each direction.
"""

import json
import math
import random
import sys
import time
from functools import partial

import meep


def magnetic(mode: list[int]) -> list[float]:
    """The amplitudes of a magnetic field without divergence."""
    return [0, 0, 1] if len(mode) == 2 else [mode[2], mode[2], -mode[0] - mode[1]]


def shape(mode: list[int], sines: set[int], factor: float, point: meep.Vector3) -> float:
    return factor * math.prod((math.sin if k in sines else math.cos)(n * math.pi * (point[k] + 0.5))
                              for k, n in enumerate(mode))


def main() -> None:
    cells, end, mode = int(sys.argv[1]), float(sys.argv[2]), list(map(int, sys.argv[3:]))
    dimension, omega, field = len(mode), math.pi * math.hypot(*mode), magnetic(mode)
    steps = math.ceil(end * cells * math.sqrt(dimension))
    meep.verbosity(0)
    simulation = meep.Simulation(cell_size=meep.Vector3(1, 1, dimension - 2), resolution=cells,
                                 Courant=end / steps * cells, eps_averaging=False)
    simulation.init_sim()
    # The magnetic field lags by half a step.
    lag = math.cos(omega * end / steps / 2)
    for k, component in enumerate((meep.Bx, meep.By, meep.Bz)):
        if field[k] != 0:
            simulation.initialize_field(component, partial(shape, mode, {k}, lag * field[k]))
    start = time.perf_counter()
    for _ in range(steps):
        simulation.fields.step()
    seconds = time.perf_counter() - start

    curl = math.pi * (field[1] * (*mode, 0)[2] - field[2] * mode[1])
    dice = random.Random(1)
    points = [meep.Vector3(*((dice.randrange(cells) - cells // 2 + (k == 0) / 2) / cells
                             for k in range(dimension))) for _ in range(500)]
    exact = [shape(mode, {1, 2}, curl / omega * math.sin(omega * end), point) for point in points]
    values = [simulation.get_field_point(meep.Ex, point).real for point in points]
    print(json.dumps({"steps": steps, "seconds": {"stepping": seconds, "setup": 0}, "errors": {
        "electric_x": {"l2": math.dist(values, exact) / math.hypot(*exact)}}}))


if __name__ == "__main__":
    main()
