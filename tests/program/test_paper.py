"""The quick rows of the tables of Guthrey and Rossmanith (2019)."""

import pytest
from runner import ROOT, read_csv


def name(row):
    return "{dimension}d-{method}-{degree}-{cells}".format(**row)


ADVECTION = [row for row in read_csv(ROOT / "prm/paper/advection.csv")
             if int(row["cells"]) <= {"1": 640, "2": 80, "3": 20}[row["dimension"]]]


@pytest.mark.parametrize("row", ADVECTION, ids=name)
def test_advection(ridg, row):
    summary = ridg(f"paper/advection_{row['dimension']}d", {
        "Discretization/Method": row["method"], "Discretization/Degree": row["degree"],
        "Mesh/Cells": row["cells"], "Time stepping/CFL": row["cfl"]}).summary
    published = float(row["l2"])
    tolerance = 0.1 if published < 1e-10 else 0.01
    assert summary["errors"]["q"]["l2"] == pytest.approx(published, rel=tolerance, abs=0)
    assert summary["conservation_drift"] < 1e-13


BURGERS = [row for row in read_csv(ROOT / "prm/paper/burgers.csv")
           if row["method"] == "RIDG" and (row["degree"] != "3" or int(row["cells"]) <= 52)]


@pytest.mark.parametrize("row", BURGERS, ids=name)
def test_burgers(ridg, row):
    summary = ridg(f"paper/burgers_{row['dimension']}d", {
        "Discretization/Degree": row["degree"], "Mesh/Cells": row["cells"],
        "Time stepping/Number of steps": row["steps"]}).summary
    ratio = summary["errors"]["q"]["l2"] / float(row["l2"])
    assert summary["steps"] == int(row["steps"])
    assert 0.97 < ratio < 1.03 if row["degree"] == "3" else ratio <= 1.15
