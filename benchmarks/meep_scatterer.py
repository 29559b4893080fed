"""A pulse from a point, behind a dielectric in Meep at its largest stable step. Prints JSON.

Arguments: the resolution, and `block` or `disc`. media.py describes the same problem to ridg.
"""

import json
import math
import sys
import time

import meep
import numpy as np


def current(now: float) -> float:
    square = (math.pi * (now - 1.5))**2
    return (2 * square - 1) * math.exp(-square)


def main() -> None:
    resolution, glass = int(sys.argv[1]), meep.Medium(epsilon=4)
    shape = (meep.Block(meep.Vector3(2, 2), material=glass) if sys.argv[2] == "block"
             else meep.Cylinder(1, material=glass))
    source = meep.Source(meep.CustomSource(current, end_time=3.2), meep.Hz,
                         center=meep.Vector3(-2.4, 0.3))
    meep.verbosity(0)
    start = time.perf_counter()
    simulation = meep.Simulation(cell_size=meep.Vector3(6.5, 4.5), resolution=resolution,
                                 Courant=0.705, geometry=[shape], sources=[source],
                                 boundary_layers=[meep.PML(0.25)])
    simulation.init_sim()
    setup, stepping = time.perf_counter() - start, 0.0
    probes = [meep.Vector3(2.6, 0.4 * i - 1.4) for i in range(8)]
    times, rows = [], []
    while simulation.meep_time() < 12.1:
        start = time.perf_counter()
        simulation.fields.step()
        stepping += time.perf_counter() - start
        # The magnetic field lags by half a step.
        times.append(simulation.meep_time() - simulation.fields.dt / 2)
        rows.append([simulation.get_field_point(meep.Hz, probe).real for probe in probes])
    values = [np.interp(np.arange(241) / 20, times, column) for column in zip(*rows)]
    print(json.dumps({"steps": len(times), "seconds": {"stepping": stepping, "setup": setup},
                      "values": np.transpose(values).ravel().tolist()}))


if __name__ == "__main__":
    main()
