"""Files made by an earlier release must open for ever. Never make these again: add those of a new format."""

import pytest

import gridmodel
from gridmodel.studies.verify import verify
from tests.support.cases import ROOT

FORMAT_1 = ROOT / "tests" / "data" / "format-1"


@pytest.mark.parametrize(
    "name, key, value",
    [
        ("template.xlsx", "steps", 484),
        ("mixed-faces.xlsx", "crossing_time", 372.893485544),
        ("stefan.xlsx", "melted_fraction", 0.814442087486),
        ("butter.xlsm", "steps", 1102),
        (
            "fireclay-column.xlsx",
            "heat_flows",
            {"x min": 423.183142, "x max": 423.183142, "y min": -882.603019, "y max": 36.2367355},
        ),
    ],
)
def test_format_1(name, key, value):
    problem = gridmodel.load(FORMAT_1 / name)
    assert getattr(gridmodel.run(problem), key) == pytest.approx(value) and problem.warnings == ()
    assert name == "template.xlsx" or verify(FORMAT_1 / name).findings == []
