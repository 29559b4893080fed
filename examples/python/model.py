"""When does a pulse arrive through rock whose speed, from an array, grows with depth?"""

import numpy as np
import ridg

x, depth = np.linspace(0, 2000, 21), np.linspace(0, 3000, 61)
speed = np.tile(1500 + 0.5 * depth, (len(x), 1))    # speed[i, j] lies at x[i], depth[j]

run = ridg.solve({
    "Dimension": 2, "Equation/Name": "acoustics", "Equation/Sound speed": "vp(x, -y)",
    "Mesh/Lower corner": (0, -3000), "Mesh/Upper corner": (2000, 0), "Mesh/Cells": (4, 48),
    "Boundary conditions/Top": "inflow", "Boundary conditions/Bottom": "outflow",
    "Boundary conditions/Top inflow": ["ricker(t - 0.3, 5)", 0, "-ricker(t - 0.3, 5)/1500"],
    "Time stepping/End time": 1.6, "Output/Probes": (1000, -2000), "Output/Probe interval": 0.002},
    data={"vp": ((x, depth), speed)})

probe, = run.probes
print(f"after {probe['time'][probe['pressure'].argmax()] - 0.3:.2f} s")
