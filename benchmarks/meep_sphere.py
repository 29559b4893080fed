"""A pulse from a dipole, behind a dielectric sphere in Meep at its largest stable step.

It prints JSON. The argument is the resolution. surfaces.py has the same problem for ridg.
"""

import json
import math
import sys
import time

import meep
import numpy as np


def current(now: float) -> float:
    square = (math.pi * (0.45 * now - 1.5))**2
    return (1 - 2 * square) * math.exp(-square)


def main() -> None:
    source = meep.Source(meep.CustomSource(current, end_time=8), meep.Ez,
                         center=meep.Vector3(0, 0, 1.9))
    meep.verbosity(0)
    start = time.perf_counter()
    simulation = meep.Simulation(
        cell_size=meep.Vector3(3.2, 3.2, 4.6), geometry_center=meep.Vector3(0, 0, 0.2),
        resolution=int(sys.argv[1]), Courant=0.575, sources=[source],
        geometry=[meep.Sphere(1, material=meep.Medium(epsilon=4))], boundary_layers=[meep.PML(0.4)])
    simulation.init_sim()
    setup, stepping = time.perf_counter() - start, 0.0
    probes = [meep.Vector3(0.2 * i, 0, -1.5) for i in range(1, 6)]
    times, rows = [], []
    while simulation.meep_time() < 12.6:
        start = time.perf_counter()
        simulation.fields.step()
        stepping += time.perf_counter() - start
        # The magnetic field lags by half a step.
        times.append(simulation.meep_time() - simulation.fields.dt / 2)
        rows.append([simulation.get_field_point(meep.Hy, probe).real for probe in probes])
    values = [np.interp(np.arange(126) / 10, times, column) for column in zip(*rows)]
    print(json.dumps({"steps": len(times), "seconds": {"stepping": stepping, "setup": setup},
                      "values": np.transpose(values).ravel().tolist()}))


if __name__ == "__main__":
    main()
