import pytest

LAYOUTS = [(1, 2), (2, 1), (2, 2), (3, 1), (5, 1)]


def figures(summary):
    return [value for group in ("errors", "range") for component in summary[group].values()
            for value in component.values()] + [summary["steps"]]


def assert_layouts_agree(ridg, case, settings, layouts=LAYOUTS):
    settings = {"Output/Frames": 0, **settings}
    serial = ridg(case, settings).summary
    for ranks, threads in layouts:
        parallel = ridg(case, settings, ranks=ranks, threads=threads).summary
        assert (parallel["ranks"], parallel["threads"]) == (ranks, threads)
        assert figures(parallel) == pytest.approx(figures(serial), rel=1e-12, abs=1e-12)
        assert parallel["conservation_drift"] < 1e-13


@pytest.mark.parametrize("dim, cells", [
    (1, "37"), (1, "2"), (2, "48, 40"), (2, "7, 5"), (2, "1, 2"), (3, "16, 12, 8"), (3, "2")])
def test_advection(ridg, dim, cells):
    assert_layouts_agree(ridg, f"advection_{dim}d",
                         {"Mesh/Cells": cells, "Time stepping/End time": 0.7})
