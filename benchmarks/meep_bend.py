"""The power that a pulse carries along the strip of the waveguide cookbook, in Meep. Prints JSON.

Arguments: the resolution, and `bent` or `straight`.
"""

import json
import math
import sys
import time

import meep
import numpy as np
from meep import Vector3


def current(now: float) -> float:
    return math.sin(2 * math.pi * 0.2 * now) * math.exp(-((now - 24) / 8)**2)


def main() -> None:
    silicon, is_bent = meep.Medium(epsilon=12), sys.argv[2] == "bent"
    strips = ([(Vector3(14, 1), Vector3(-3.5, -3)), (Vector3(1, 14), Vector3(3, 3.5))] if is_bent
              else [(Vector3(meep.inf, 1), Vector3(0, -3))])
    meep.verbosity(0)
    start = time.perf_counter()
    simulation = meep.Simulation(
        cell_size=Vector3(20, 20), resolution=int(sys.argv[1]), Courant=0.705,
        geometry=[meep.Block(size, center=centre, material=silicon) for size, centre in strips],
        sources=[meep.Source(meep.CustomSource(current, end_time=60), meep.Hz,
                             center=Vector3(-6.5, -3))],
        boundary_layers=[meep.PML(2.5)])
    plane = simulation.add_flux(np.linspace(0.16, 0.24, 41),
                                meep.FluxRegion(Vector3(3, 6), Vector3(3, 0)) if is_bent
                                else meep.FluxRegion(Vector3(6, -3), Vector3(0, 3)))
    simulation.init_sim()
    # Meep makes a monitor when it is first read.
    meep.get_fluxes(plane)
    setup, start = time.perf_counter() - start, time.perf_counter()
    steps = math.ceil(300 / simulation.fields.dt)
    for _ in range(steps):
        simulation.fields.step()
    print(json.dumps({"steps": steps, "powers": meep.get_fluxes(plane),
                      "seconds": {"stepping": time.perf_counter() - start, "setup": setup}}))


if __name__ == "__main__":
    main()
