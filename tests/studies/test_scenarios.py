import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import gridmodel
from gridmodel.workbook.template import load_example
from tests.support.cases import CASES
from tests.support.problems import MARSHMALLOW

VALUES = {"Length z (mm)": [25, 38], "Time step": ["1 s", "20 s"]}


def test_block_against_cylinder():
    assert gridmodel.compare(load_example("marshmallow-shapes"))["steps"].to_dict() == {"block": 484, "cylinder": 423}


def test_the_pill():
    times = gridmodel.compare(load_example("thermos-pill"))["crossing_time"]
    assert (times["no pill"], times["dissolved"]) == pytest.approx((337155.3, 33.71553), rel=0.005)
    assert times["dissolved"] < times["half dissolved"] < times["no pill"] / 4


def test_a_bad_scenario_loses_no_other(cli):
    lines = (CASES / "marshmallow.csv").read_text("utf-8").splitlines()
    extra = {
        "Parameter": ",Scenario fast,Scenario typo,Scenario unstable",
        "Conductivity": ",0.16,lots,",
        "Time step": ",0.5,,20",
    }
    Path("p.csv").write_text("\n".join(line + extra.get(line.split(",")[0], "") for line in lines), "utf-8")
    finished = cli("run", "p.csv", "--json", "--no-timeline", "--plot", "p.png")
    scenarios = finished.json["scenarios"]
    assert finished.status == 2 and "Scenario typo" in finished.err and "stability" in scenarios["unstable"]["error"]
    assert (finished.json["time"], scenarios["fast"]["time"]) == (484, 242)
    sheet = openpyxl.load_workbook("p-model.xlsx")["Scenarios"]
    assert [row[:2] for row in sheet.iter_rows(6, 9, values_only=True)] == [
        ("Value", "target"),
        ("fast", "target"),
        ("typo", "error"),
        ("unstable", "error"),
    ]
    assert len(sheet._charts[0].series) == 2
    assert cli("run", "p.csv", "--scenario", "fast", "-o", "fast.xlsx", "--no-timeline").status == 0
    assert cli("run", "fast.xlsx", "--no-workbook", "--json").json["time"] == 242


@pytest.fixture(scope="module")
def table():
    return gridmodel.sweep(gridmodel.load(MARSHMALLOW | {"Nodes z": 11}), VALUES)


def test_a_sweep_has_a_row_for_each_combination(table):
    assert list(table["Length z (mm)"]) == [25, 25, 38, 38] and table["steps"][0] == 395
    assert list(table["error"].notna()) == [False, True, False, True]


def test_a_sweep_guesses_no_unit():
    with pytest.raises(gridmodel.InputError, match="no unit"):
        gridmodel.sweep(gridmodel.load(MARSHMALLOW), {"Length x": [25]})


def test_a_sweep_in_a_process_pool(table):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        pd.testing.assert_frame_equal(
            gridmodel.sweep(gridmodel.load(MARSHMALLOW | {"Nodes z": 11}), VALUES, pool), table
        )


def test_a_sweep_on_a_dask_cluster(table):
    from dask.distributed import Client, LocalCluster

    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        found = gridmodel.sweep(gridmodel.load(MARSHMALLOW | {"Nodes z": 11}), VALUES, client.get_executor())
    pd.testing.assert_frame_equal(found, table)
