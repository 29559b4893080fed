"""How much light does a sheet of glass pass, as it gets thicker?"""

import ridg

SHEET = {
    "Dimension": 1, "Equation/Name": "maxwell", "Mesh/Cells": 80, "Time stepping/End time": 12,
    "Boundary conditions/Left": "absorbing", "Boundary conditions/Right": "absorbing",
    "Boundary conditions/Incident wave": ["ricker(t - 3 - x, 1)"] * 2,
    "Equation/Permittivity": "if(x > 0 && x < thickness, 4, 1)",
    "Output/Sections": 0.6, "Output/Frequencies": 1, "Output/Frames": 0}


def power(thickness: float) -> float:
    run = ridg.solve(SHEET, set={"Constants": {"thickness": thickness}}, progress=False)
    return float(run.spectra[0]["power"][0])


incident = power(0)
for thickness in (0.0625, 0.125, 0.25):
    print(f"thickness {thickness}: {power(thickness) / incident:.3f}")
