"""Races RIDG's default against RKDG on nonlinear laws and on a varying velocity."""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass, field

from races import DIRECTORY, Run, at_limit, race, run
from runner import Settings, read_csv, table_header, table_row

UNIT_BOX: Settings = {"Mesh/Lower corner": -1, "Mesh/Upper corner": 1}
HOT_SPOT = "100^((tanh((0.357^2 - (x - t/4)^2 - y^2)/-0.04) - 1)/2); 0.25; 0; 1"
BUMP = "0.3*exp(-20*(x^2 + y^2))"
TURNING = "sin(pi*(x + y - sqrt(2)*t))/sqrt(200)", "cos(pi*(x + y - sqrt(2)*t))/10"
ALFVEN = "1; {0}; -{0}; -{1}; 0.1; sqrt(0.5) - {0}; sqrt(0.5) + {0}; {1}".format(*TURNING)
TAYLOR_GREEN = "1; sin(x)*cos(y)*cos(z); -cos(x)*sin(y)*cos(z); 0; " \
               "100/1.4 + (cos(2*x) + cos(2*y))*(cos(2*z) + 2)/16"


@dataclass(frozen=True)
class Contest:
    name: str
    case: str
    cells: int
    degree: int = 3
    changes: Settings = field(default_factory=dict)

    @property
    def settings(self) -> Settings:
        return {**self.changes, "Discretization/Degree": self.degree}


def burgers(dimension: int, degree: int, offset: float = 0.05) -> Settings:
    hill = "*".join(f"(1 - cos({axis}))/2" for axis in "xyz"[:dimension])
    return {"Dimension": dimension, "Initial condition/Expression": f"{offset} + {hill}",
            "Discretization/Degree": degree, "Discretization/Basis": "Q",
            "Discretization/Numerical flux": "upwind", "Discretization/Region size": "automatic",
            "Time stepping/Number of steps": 0,
            "Time stepping/End time": 1.2 if dimension == 1 else 0.4}


def contests() -> Iterator[Contest]:
    gas = "isentropic_vortex"
    unknown: Settings = {"Exact solution/Type": "none", "Discretization/Basis": "P"}
    for degree in (3, 5):
        yield Contest("2D Euler vortex, Q", gas, 64, degree)
    yield Contest("2D shallow water hump, P", gas, 64, 3, {
        **UNIT_BOX, **unknown, "Equation/Name": "shallow water", "Time stepping/End time": 0.3,
        "Initial condition/Expression": "1 + exp(-20*(x^2 + y^2))/10; 0; 0"})
    yield Contest("3D Taylor-Green vortex, P", gas, 32, 3, {
        **unknown, "Dimension": 3, "Mesh/Lower corner": "-pi", "Mesh/Upper corner": "pi",
        "Initial condition/Expression": TAYLOR_GREEN, "Time stepping/End time": 0.1})
    yield Contest("2D Euler with a hot spot, P", gas, 128, 3, {
        **UNIT_BOX, "Discretization/Basis": "P", "Initial condition/Expression": HOT_SPOT,
        "Exact solution/Expression": HOT_SPOT, "Time stepping/End time": 0.02})
    yield Contest("2D shallow water over a bump, P", gas, 64, 3, {
        **UNIT_BOX, **unknown, "Equation/Name": "shallow water", "Time stepping/End time": 0.3,
        "Equation/Bed": BUMP, "Initial condition/Expression": f"1 - {BUMP}; 0.5; 0"})
    yield Contest("2D MHD Alfven wave, P", gas, 64, 3, {
        **UNIT_BOX, "Equation/Name": "mhd", "Discretization/Basis": "P",
        "Initial condition/Expression": ALFVEN, "Exact solution/Expression": ALFVEN,
        "Time stepping/End time": 0.3})
    for degree in (3, 5):
        yield Contest("2D rotation, P", "rotation", 64, degree,
                      {"Discretization/Basis": "P", "Time stepping/End time": 0.25})
    for dimension, degree, cells in ((1, 3, 1024), (1, 5, 128), (2, 3, 128), (2, 5, 64),
                                     (3, 3, 24), (3, 5, 16)):
        yield Contest(f"{dimension}D Burgers, Q", "paper/burgers_2d", cells, degree,
                      burgers(dimension, degree))
    for dimension, degree, cells in ((1, 5, 128), (2, 3, 128), (3, 5, 16)):
        yield Contest(f"{dimension}D Burgers of both signs, Q", "paper/burgers_2d", cells, degree,
                      burgers(dimension, degree, -0.5))


def race_on_probes(contest: Contest, rival: Settings) -> tuple[Run, Run]:
    """Without an exact solution, errors are taken at probes against a run of higher degree."""
    dice = random.Random(1)
    dimension = int(str(contest.changes.get("Dimension", 2)))
    probes = [",".join(f"{dice.uniform(-1, 1):.4f}" for _ in range(dimension)) for _ in range(900)]

    def sample(settings: Settings) -> tuple[Run, list[float]]:
        each = run(contest.case, {**settings, "Output/Probes": ";".join(probes)}, contest.cells)
        rows = read_csv(DIRECTORY / "probes.csv")[-len(probes):]
        return each, [float(row["velocity_x"]) for row in rows]

    _, truth = sample({**contest.settings, "Discretization/Degree": contest.degree + 1})

    def judged(settings: Settings) -> Run:
        each, values = sample(settings)
        error = math.dist(values, truth) / math.hypot(*truth)
        return Run(each.cells, {**each.summary, "errors": {"velocity_x": {"l2": error}}})

    return judged(contest.settings), judged(rival)


def table() -> Iterator[str]:
    yield from table_header("Case and basis", "Degree", "RIDG", "RKDG", "RIDG faster by",
                            "Without the limiter")
    for contest in contests():
        case, settings = contest.case, contest.settings
        # The wave speeds of a hot spot or a vortex are largest at the centre, which is analysed.
        rival = at_limit("RKDG", case, settings)
        ours, theirs = (race_on_probes(contest, rival)
                        if settings.get("Exact solution/Type") == "none"
                        else race(case, settings, rival, contest.cells))
        bare = [run(case, {**each, "Discretization/Limiter": "none"}, cells).seconds
                for each, cells in ((settings, ours.cells), (rival, theirs.cells))]
        yield table_row(contest.name, contest.degree, ours, theirs,
                        f"{theirs.seconds / ours.seconds:.2f}", f"{bare[1] / bare[0]:.2f}")
