"""Linear waves in a box with walls: RIDG against RKDG, LIDG, the last release and Meep."""

import math
from collections.abc import Iterator

from races import Run, at_limit, in_meep, race, released, run, run_to_error
from runner import Settings, table_header, table_row

CASE = "maxwell_cavity"


def standing(mode: tuple[int, ...], sines: set[int]) -> str:
    return "*".join(f"{'sin' if k in sines else 'cos'}({n}*pi*{'xyz'[k]})"
                    for k, n in enumerate(mode))


def cavity(name: str, fields: list[str], mode: tuple[int, ...], periods: float) -> Settings:
    return {"Dimension": len(mode), "Equation/Name": name,
            "Constants": f"w = pi*{math.hypot(*mode)}",
            "Initial condition/Expression": "; ".join(fields),
            "Exact solution/Expression": "; ".join(fields),
            "Time stepping/End time": f"{periods}*2*pi/w"}


def sound(mode: tuple[int, ...], periods: float) -> Settings:
    flow = [f"{n}*pi/w*{standing(mode, {k})}*sin(w*t)" for k, n in enumerate(mode)]
    return cavity("acoustics", [f"{standing(mode, set())}*cos(w*t)", *flow], mode, periods)


def light(mode: tuple[int, ...], periods: float) -> Settings:
    """It starts from the magnetic field alone."""
    flat = len(mode) == 2
    n = (*mode, 0)
    h = [0, 0, 1] if flat else [n[2], n[2], -n[0] - n[1]]
    electric = [f"{h[(k + 1) % 3] * n[(k + 2) % 3] - h[(k + 2) % 3] * n[(k + 1) % 3]}*pi/w*"
                f"{standing(mode, {0, 1, 2} - {k})}*sin(w*t)" for k in range(len(mode))]
    magnetic = [f"{h[k]}*{standing(mode, {k})}*cos(w*t)" for k in range(2 if flat else 0, 3)]
    return cavity("maxwell", electric + magnetic, mode, periods)


# The name, the case with its changes, the degree and the cells per side.
CONTESTS: list[tuple[str, str, Settings, int, int]] = [
    ("1D advection", "paper/advection_1d", {}, 3, 640),
    ("2D advection", "paper/advection_2d", {}, 3, 160),
    ("3D advection", "paper/advection_3d", {}, 3, 32),
    ("2D acoustics", CASE, sound((16, 12), 6.125), 3, 128),
    ("2D acoustics", CASE, sound((24, 18), 6.125), 5, 96),
    ("2D Maxwell", CASE, light((16, 12), 6.125), 3, 128),
    ("2D Maxwell", CASE, light((24, 18), 6.125), 5, 96),
    ("3D acoustics", CASE, sound((6, 3, 2), 2.125), 3, 32),
    ("3D acoustics", CASE, sound((6, 3, 2), 2.125), 5, 20),
    ("3D Maxwell", CASE, light((6, 3, 2), 2.125), 3, 32),
    ("3D Maxwell", CASE, light((6, 3, 2), 2.125), 5, 20)]


def against_rivals() -> Iterator[str]:
    yield from table_header("Basis P", "Degree", "RIDG", "RKDG", "Faster by", "LIDG", "Faster by")
    for name, case, changes, degree, cells in CONTESTS:
        # These runs are short, and time only the stepping.
        settings: Settings = {**changes, "Discretization/Degree": degree,
                              "Discretization/Predictor": "implicit"}
        ours, rkdg = race(case, settings, at_limit("RKDG", case, settings), cells)
        lidg = run_to_error(case, at_limit("LIDG", case, settings), cells, rkdg.error, degree + 1)
        yield table_row(name, degree, ours, rkdg, f"{rkdg.seconds / ours.seconds:.2f}",
                        lidg, f"{lidg.seconds / ours.seconds:.2f}")


def against_release() -> Iterator[str]:
    yield from table_header("Degree 3, on the same mesh", "Seconds", "Released", "Faster by")
    rkdg: Settings = {"Discretization/Method": "RKDG", "Time stepping/End time": 0.25}
    contests: list[tuple[str, str, Settings, int]] = [
        ("RIDG, 3D acoustics", CASE, sound((6, 3, 2), 4), 24),
        ("RIDG, 3D Maxwell", CASE, light((6, 3, 2), 4), 24),
        ("RIDG, 1D advection", "paper/advection_1d", {}, 4000),
        ("RIDG, 2D advection", "paper/advection_2d", {}, 200),
        ("RIDG, 3D advection", "paper/advection_3d", {}, 36),
        ("RIDG, 3D advection off the diagonal", "paper/advection_3d",
         {"Equation/Velocity": "1; 0.8; 0.6"}, 36),
        ("RKDG, 2D advection", "paper/advection_2d", {**rkdg, "Time stepping/CFL": 0.12}, 160),
        ("RKDG, 3D acoustics", CASE, {**sound((6, 3, 2), 1), **rkdg}, 24)]
    for name, case, changes, cells in contests:
        settings: Settings = {**changes, "Discretization/Degree": 3}
        ours, theirs = run(case, settings, cells), run(case, settings, cells, program=released())
        yield table_row(f"{name}, {cells} cells per side", f"{ours.seconds:.3g}",
                        f"{theirs.seconds:.3g}", f"{theirs.seconds / ours.seconds:.2f}")


def set_up() -> Iterator[str]:
    yield from table_header("Set-up in 3D, with walls", "Degree 3", "Degree 5")
    for name, variables in (("acoustics", 4), ("maxwell", 6), ("elasticity", 9)):
        # This asks for every stencil, even those that only a corner would use.
        settings = {"Equation/Name": name, "Exact solution/Type": "none",
                    "Initial condition/Expression": ";".join(["x"] * variables),
                    "Discretization/Predictor": "implicit", "Time stepping/End time": 0.1}
        runs = [run(CASE, {**settings, "Discretization/Degree": degree}, 8) for degree in (3, 5)]
        yield table_row(name, *(f"{each.total - each.seconds:.2f} s" for each in runs))


def whole_runs() -> Iterator[str]:
    yield from table_header("Mode (6, 3, 2) of the cube for 20 periods, to an error of 1e-3", "Run",
                            "Seconds with set-up")

    def row(name: str, each: Run) -> str:
        return table_row(name, each, f"{each.total:.2f}")

    settings: Settings = {**light((6, 3, 2), 20.125), "Discretization/Degree": 5}
    for name, chosen in (("RIDG", settings), ("RKDG", at_limit("RKDG", CASE, settings)),
                         ("LIDG", at_limit("LIDG", CASE, settings))):
        cells = 6
        while (each := run(CASE, chosen, cells)).error > 1e-3:
            cells += 1
        yield row(f"{name}, degree 5", each)


def against_meep() -> Iterator[str]:
    yield from table_header("Conducting box, to an error of 1 %", "RIDG, degree 5", "With set-up",
                            "Meep", "Faster by")
    for mode, periods, resolution, cells in (((6, 3), 20.125, 200, 4), ((6, 3, 2), 2.125, 80, 3)):
        end = periods * 2 / math.hypot(*mode)
        theirs = in_meep("meep_cavity", resolution, end, *mode)
        theirs = in_meep("meep_cavity", 2 * round(resolution * (theirs.error / 0.01)**0.5 / 2),
                         end, *mode)
        settings: Settings = {**light(mode, periods), "Discretization/Degree": 5}
        while (ours := run(CASE, settings, cells)).error > 0.01:
            cells += 1
        yield table_row(f"Mode {mode}, {periods:.0f} periods", ours, f"{ours.total:.3g} s", theirs,
                        f"{theirs.seconds / ours.total:.1f}")
