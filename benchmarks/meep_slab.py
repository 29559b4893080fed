"""The spectrum of a Lorentz slab in Meep, near its largest stable step. Prints JSON.

Arguments: the resolution and the dimension. losses.py describes the same problem to ridg.
"""

import json
import math
import sys
import time

import meep
import numpy as np


def current(now: float) -> float:
    square = (math.pi * 0.8 * (now - 2))**2
    return (2 * square - 1) * math.exp(-square)


def main() -> None:
    resolution, dimension = map(int, sys.argv[1:])
    along = meep.Vector3(z=1) if dimension == 1 else meep.Vector3(x=1)
    across = meep.Vector3(y=dimension - 1)
    glass = meep.Medium(epsilon=2.25, E_susceptibilities=[
        meep.LorentzianSusceptibility(frequency=1.1, gamma=0.1, sigma=0.1)])
    meep.verbosity(0)
    start = time.perf_counter()
    # Meep does not average a pole over a cell. Faces half way between its points keep second order.
    simulation = meep.Simulation(
        cell_size=along * 4 + across, dimensions=dimension, resolution=resolution,
        Courant=0.99 / math.sqrt(dimension), k_point=meep.Vector3() if dimension == 2 else False,
        geometry=[meep.Block(along * 2 + (meep.Vector3(1, 1, 1) - along) * 9,
                             center=along * (0.5 / resolution), material=glass)],
        sources=[meep.Source(meep.CustomSource(current, end_time=4),
                             meep.Ex if dimension == 1 else meep.Ez, center=along * -1.5,
                             size=across)],
        boundary_layers=[meep.PML(0.5, direction=meep.Z if dimension == 1 else meep.X)])
    planes = [simulation.add_flux(np.linspace(0.5, 1.5, 101),
                                  meep.FluxRegion(along * place, across),
                                  decimation_factor=max(1, resolution // 8))
              for place in (-1.25, 1.25)]
    simulation.init_sim()
    # Meep makes a monitor when it is first read.
    for plane in planes:
        meep.get_fluxes(plane)
    setup, start = time.perf_counter() - start, time.perf_counter()
    steps = math.ceil(30 / simulation.fields.dt)
    for _ in range(steps):
        simulation.fields.step()
    stepping = time.perf_counter() - start
    # Meep's transform has a factor 1 / sqrt(2 pi), and its flux omits the negative frequencies.
    print(json.dumps({"steps": steps, "seconds": {"stepping": stepping, "setup": setup},
                      "powers": [[4 * math.pi * value for value in meep.get_fluxes(plane)]
                                 for plane in planes]}))


if __name__ == "__main__":
    main()
