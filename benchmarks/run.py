"""Measures the figures of doc/performance.md in one run, and prints them as Markdown."""

import argparse
import json
import os
import re
import subprocess
from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path

import communication
import differences as finite_differences
import levels
import losses as lossy
import media
import published
import shocks
import step_67
import surfaces
import systems
import walls
import waves
from matplotlib.figure import Figure
from races import DIRECTORY, at_limit, peak_memory, released, run
from ridg.studies import draw_errors
from runner import BUILD, ROOT, Json, Settings, call
from runner import table_header as header
from runner import table_row as line

Lines = Iterator[str]
OUTPUT = Path("output/benchmark")


def burgers(dimension: int, degree: int) -> Settings:
    return {**systems.burgers(dimension, degree), "Discretization/Limiter": "none"}


def machine() -> Lines:
    about = dict(re.findall(r"^(.*?)\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE))
    vectors = next((name for flag, name in (("avx512f", "AVX-512"), ("avx2", "AVX2"))
                    if flag in about.get("flags", "").split()), "no wide vectors")
    yield (f"Processor: {about.get('model name', 'unknown')}, "
           f"{len(os.sched_getaffinity(0))} cores, {vectors}.")


def kernels() -> Lines:
    text = subprocess.run([BUILD / "benchmarks/kernels", "--benchmark_format=json"], check=True,
                          capture_output=True, text=True).stdout
    figures: dict[str, Json] = {entry["name"]: entry for entry in json.loads(text)["benchmarks"]}
    peak, bandwidth = figures["fma_peak"]["flops"], figures["memory_bandwidth"]["bytes"]
    yield f"One core: {peak / 1e9:.0f} GFLOP/s of FMA and {bandwidth / 1e9:.0f} GB/s.\n"
    yield from header("Step with a stencil, basis P", "Share of the FMA peak")
    for name, entry in figures.items():
        kind, *words = name.split("/")
        if kind == "stencil_step":
            yield line("{}D {}, degree {}, {} cells per side".format(
                words[0], entry["label"], *words[1:]), f"{entry['flops'] / peak:.0%}")


def linear_races() -> Lines:
    yield from waves.against_rivals()


def last_release() -> Lines:
    if released().exists():
        yield from waves.against_release()


def set_up() -> Lines:
    yield from chain(waves.set_up(), [""], waves.whole_runs())


def meep() -> Lines:
    yield from waves.against_meep()


def real_waves() -> Lines:
    yield from media.against_the_empty_box()


def scatterers() -> Lines:
    yield from media.against_meep()
    yield surfaces.sphere_against_meep()


def differences() -> Lines:
    yield from finite_differences.table()


def cut_cells() -> Lines:
    yield from surfaces.growth_with_cut_cells()


def losses() -> Lines:
    yield from lossy.costs()


def slab() -> Lines:
    yield from lossy.slab_against_meep()


def bend() -> Lines:
    yield from lossy.bend_against_meep(OUTPUT / published.PICTURES["bend"])


def curved_walls() -> Lines:
    yield from chain(walls.blunt_bodies(), [""], walls.vortex())


def refinement() -> Lines:
    yield from levels.table()


def refinement_memory() -> Lines:
    yield from levels.memory_table()


def nonlinear_races() -> Lines:
    yield from systems.table()


def explosion() -> Lines:
    yield from shocks.table()


def outside_peer() -> Lines:
    seconds, errors = step_67.run()
    settings = {**step_67.SETTINGS, "Discretization/Degree": 5, "Discretization/Limiter": "none"}
    ours = run("isentropic_vortex", settings, 32)
    early = run("isentropic_vortex", {**settings, "Time stepping/End time": 4}, 32)
    yield from header("Vortex of step-67", "Density error at t = 4", "At t = 10", "Seconds",
                      "Faster by")
    yield line("step-67", f"{errors[4]:.1e}", f"{errors[10]:.1e}", f"{seconds:.1f}", "")
    yield line("ridg: RKDG, degree 5, 32 cells per side",
               *(f"{step_67.DENSITY_NORM * each.error:.1e}" for each in (early, ours)),
               f"{ours.seconds:.1f}", f"{seconds / ours.seconds:.1f}")


def two_cores() -> Lines:
    yield from header("Speed-up", "Two threads", "Two ranks", "Exchanges per step")
    cases: list[tuple[str, str, Settings, int]] = [
        ("3D advection, degree 5", "paper/advection_3d",
         {"Discretization/Degree": 5, "Time stepping/End time": 0.6}, 40),
        ("2D advection, degree 3", "paper/advection_2d", {"Time stepping/End time": 0.3}, 640),
        ("3D Maxwell, degree 3", waves.CASE,
         {**waves.light((6, 3, 2), 3), "Discretization/Degree": 3}, 32),
        ("2D acoustics, degree 5", waves.CASE,
         {**waves.sound((6, 3), 1), "Discretization/Degree": 5}, 192),
        ("2D Burgers, degree 3", "paper/burgers_2d",
         {**burgers(2, 3), "Time stepping/End time": 0.1}, 512)]
    for name, case, settings, cells in cases:
        one, threads, ranks = (run(case, settings, cells, *layout)
                               for layout in ((1, 1), (2, 1), (1, 2)))
        yield line(f"{name}, {cells} cells per side",
                   *(f"{one.seconds / two.seconds:.2f}" for two in (threads, ranks)),
                   f"{ranks.summary['communication']['exchanges'] / ranks.steps:g}")


def growth() -> Lines:
    yield from header("With ten times the cells", "Time per cell and step",
                      "Memory per cell", "Set-up per cell")
    cases: list[tuple[str, str, Settings, int, tuple[int, int]]] = [
        ("2D advection, degree 3", "paper/advection_2d", {}, 2, (320, 1012)),
        ("3D advection, degree 3", "paper/advection_3d", {}, 3, (37, 79)),
        ("3D acoustics, degree 3", waves.CASE,
         {**waves.sound((6, 3, 2), 1), "Discretization/Degree": 3}, 3, (22, 48)),
        ("2D Burgers, degree 3", "paper/burgers_2d", burgers(2, 3), 2, (160, 506))]
    for name, case, settings, dimension, sides in cases:
        figures = []
        for side in sides:
            short: Settings = {**settings, "Time stepping/End time": 30 / side}
            each, memory = peak_memory(case, short, side)
            figures.append([value / side**dimension for value in (
                each.seconds / each.steps, memory, each.summary["seconds"]["setup"])])
        yield line("{}: {} to {} per side".format(name, *sides),
                   *(f"{large / small:.2f}" for small, large in zip(*figures)))


def overheads() -> Lines:
    yield from header("The paper's largest RIDG runs", "Stepping",
                      "Share of set-up, projection and norms", "Peak memory")
    for dimension, cells in ((2, 320), (3, 80)):
        for degree in (3, 5):
            each, memory = peak_memory(f"paper/advection_{dimension}d",
                                       {"Discretization/Degree": degree}, cells)
            share = 1 - each.seconds / sum(each.summary["seconds"].values())
            yield line(f"{dimension}D, degree {degree}, {cells} cells per side",
                       f"{each.seconds:.1f} s", f"{share:.0%}", f"{memory / 1e9:.2f} GB")


def options() -> Lines:
    yield from header("2D Burgers, degree 3, 128 cells per side", "RIDG", "RKDG")
    changes: dict[str, Settings] = {
        "Time with a `custom` flux, over the built-in one's":
            {"Equation/Name": "custom", "Equation/Flux": "q^2/2"},
        "Time with the limiter on and idle, over that without it":
            {"Discretization/Limiter": "subcell"},
        "Time with region size 1, over that with tiles": {"Discretization/Region size": 1}}
    bases: list[Settings] = [
        {**burgers(2, 3), "Discretization/Method": method} for method in ("RIDG", "RKDG")]
    plain = [run("paper/burgers_2d", base, 128).seconds for base in bases]
    for name, change in changes.items():
        yield line(name, *(
            f"{run('paper/burgers_2d', {**base, **change}, 128).seconds / seconds:.2f}"
            if "Discretization/Region size" not in change or base is bases[0] else ""
            for base, seconds in zip(bases, plain)))


def messages() -> Lines:
    settings = burgers(2, 3)
    yield from communication.tables(settings, at_limit("RKDG", "paper/burgers_2d", settings))


def plots() -> Lines:
    figure = Figure(figsize=(14, 4.2), layout="constrained")
    automatic = {"Time stepping/CFL": "automatic", "Discretization/Limiter": "none"}
    studies: list[tuple[str, str, Settings, str]] = [
        ("2D advection, basis P", "paper/advection_2d", {}, "40,60,90"),
        ("2D Burgers, basis Q", "paper/burgers_2d", burgers(2, 3), "24,48,72"),
        ("Euler vortex, basis Q", "isentropic_vortex", {"Time stepping/End time": 1}, "24,32,48")]
    for axes, (title, case, settings, cells) in zip(figure.subplots(1, 3), studies):
        call(["convergence", "--cells", cells, "--degrees", "3,5", "--methods", "RIDG,RKDG",
              "--threads", "1"], case, {**settings, **automatic}, DIRECTORY)
        draw_errors(axes, DIRECTORY, "seconds")
        axes.set_title(title)
    figure.savefig(OUTPUT / "error_against_time.png", dpi=90)
    yield "![Error against time](error_against_time.png)"


SECTIONS: list[Callable[[], Lines]] = [
    machine, kernels, linear_races, last_release, set_up, meep, real_waves, scatterers,
    differences, cut_cells, losses, slab, bend, curved_walls, refinement, refinement_memory,
    nonlinear_races, explosion, outside_peer, two_cores, growth, overheads, options, messages,
    plots]


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=[section.__name__ for section in SECTIONS])
    parser.add_argument("--publish", action="store_true",
                        help="store the results, and write them into the manual and the README")
    options = parser.parse_args()
    chosen = options.only
    OUTPUT.mkdir(parents=True, exist_ok=True)
    with open(OUTPUT / "results.md", "w", encoding="utf-8") as file:
        for section in SECTIONS:
            if chosen is None or section.__name__ in chosen:
                for text in chain([f"\n## {section.__name__.replace('_', ' ')}\n"], section()):
                    print(text, flush=True)
                    print(text, file=file, flush=True)
    if options.publish:
        published.store(OUTPUT)
        subprocess.run([ROOT / "scripts/generate_docs.py"], check=True)


if __name__ == "__main__":
    main()
