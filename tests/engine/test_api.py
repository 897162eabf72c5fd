import pickle

import numpy as np
import pandas as pd
import pytest

import gridmodel
from tests.support.problems import BUTTER, MARSHMALLOW, WALL, solved


def test_the_public_names():
    assert set(gridmodel.__all__) == {
        *("load", "run", "march", "export", "sweep", "compare", "Problem", "Result", "State"),
        *("GridmodelError", "InputError", "NoAnswerError", "__version__"),
    }


def test_march_yields_states_that_stay_valid():
    states = list(gridmodel.march(gridmodel.load(MARSHMALLOW)))
    assert [state.step for state in states] == list(range(485))
    first, fourier = states[0], 0.08 / 700_000 / 0.0025**2
    assert first.present.shape == (15, 11, 11)
    assert (first.present[7, 5, 0], first.present[7, 5, 1], first.future[7, 5, 1]) == pytest.approx(
        (82.5, 20, 20 + 62.5 * fourier)
    )
    np.testing.assert_array_equal(states[9].future, states[10].present)


def test_planes_are_labelled():
    plane = solved(MARSHMALLOW).plane(7)
    assert (plane.index.name, plane.columns.name) == ("y (m)", "x (m)")
    assert plane.loc[0.0125, 0.0125] == pytest.approx(67.516163153)
    with pytest.raises(IndexError, match="0 to 14"):
        solved(MARSHMALLOW).plane(15)


@pytest.mark.parametrize("rows, nodes", [(WALL | {"Nodes": 6, "End time": "1 s"}, 6), (BUTTER, 40)])
def test_one_dimension_is_one_column(rows, nodes):
    assert next(gridmodel.march(gridmodel.load(rows))).present.shape == (1, nodes, 1)
    assert solved(rows).plane(0).shape == (nodes, 1)


def test_a_dataframe_loads_and_a_result_pickles():
    frame = pd.DataFrame({"Parameter": list(MARSHMALLOW), "Value": list(MARSHMALLOW.values())})
    assert pickle.loads(pickle.dumps(gridmodel.run(gridmodel.load(frame)))).steps == 484
