"""Measured messages and bytes, and a projection of strong scaling from them."""

from collections.abc import Iterator
from dataclasses import dataclass

from races import Run, run
from runner import Settings

# An assumed network: the seconds per message, the bytes per second, and a reduction's seconds per
# doubling of the ranks.
LATENCY = 2e-6
BANDWIDTH = 5e9
REDUCTION = 2e-6

MEASURED_RANKS = 16  # 4 x 4, so that each rank has all eight neighbours
CELLS = 128
PROJECTED_CELLS = 3200


@dataclass(frozen=True)
class Costs:
    """Per step; traffic is per rank, for a square of CELLS / 4 cells per side."""
    steps_per_time: float
    seconds_per_cell: float
    exchanges: float
    messages: float
    size: float
    reductions: int

    def seconds(self, ranks: int) -> float:
        """For one unit of time on the projected mesh, with no overlap of work and messages."""
        side = PROJECTED_CELLS / ranks**0.5
        step = (self.seconds_per_cell * side**2 + self.messages * LATENCY
                + self.size * side / (CELLS / 4) / BANDWIDTH
                + self.reductions * REDUCTION * (ranks - 1).bit_length())
        return float(self.steps_per_time * PROJECTED_CELLS / CELLS * step)


def measure(settings: Settings, reductions: int) -> Costs:
    serial: Run = run("paper/burgers_2d", settings, CELLS)
    counts = run("paper/burgers_2d", settings, CELLS, ranks=MEASURED_RANKS).summary["communication"]
    return Costs(serial.steps / serial.summary["end_time"],
                 serial.seconds / serial.steps / CELLS**2,
                 counts["exchanges"] / serial.steps,
                 counts["messages"] / serial.steps / MEASURED_RANKS,
                 counts["bytes"] / serial.steps / MEASURED_RANKS, reductions)


def tables(ridg: Settings, rkdg: Settings) -> Iterator[str]:
    methods = {"RIDG": measure(ridg, 2), "RKDG": measure(rkdg, 1)}
    yield "| Per unit of time and rank | Steps | Exchanges | Messages | MB |"
    yield "| --- | --- | --- | --- | --- |"
    for name, costs in methods.items():
        steps = costs.steps_per_time
        yield (f"| {name} | {steps:.0f} | {steps * costs.exchanges:.0f} | "
               f"{steps * costs.messages:.0f} | {steps * costs.size / 1e6:.2f} |")
    yield ""
    yield "| Ranks (projection) | RIDG, s | Efficiency | RKDG, s | Efficiency | RKDG / RIDG |"
    yield "| --- | --- | --- | --- | --- | --- |"
    for ranks in (16, 100, 1000, 10000):
        cells = [f"{costs.seconds(ranks):.3g} | "
                 f"{costs.seconds(1) / ranks / costs.seconds(ranks):.0%}"
                 for costs in methods.values()]
        ratio = methods["RKDG"].seconds(ranks) / methods["RIDG"].seconds(ranks)
        yield f"| {ranks} | {' | '.join(cells)} | {ratio:.1f} |"
