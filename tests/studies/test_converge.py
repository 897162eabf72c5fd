import pytest

from gridmodel.studies.converge import estimate
from tests.support.cases import CASES


def test_the_marshmallow_extrapolates_to_the_exact_time(cli):
    study = cli("converge", CASES / "marshmallow.csv", "--json").json
    assert study["extrapolated"] == pytest.approx(486.3, rel=1e-3) and study["order"] == pytest.approx(2, abs=0.05)
    assert abs(study["values"][-1] - 486.3007) < study["band"] < 0.1 and len(study["levels"]) == 4


def test_a_steady_plate_extrapolates_to_its_series(cli):
    study = cli("converge", CASES / "nafems-t4.csv", "--json").json
    assert next(other for other in study["others"] if other["name"] == "Probe e")["extrapolated"] == pytest.approx(
        18.254, abs=1e-3
    )


def test_the_butter_converges_only_with_a_film(cli):
    assert "does not converge" in cli("converge", CASES / "butter-no-film.csv").out
    assert cli("converge", CASES / "butter.csv", "--json").json["converges"]


def test_uneven_refinement_still_gives_the_order():
    cells = [10, 14, 20, 26]
    found = estimate("", "", [7 + 3 / count**1.5 for count in cells], cells, 7)
    assert (found.order, found.extrapolated) == pytest.approx((1.5, 7))


def test_an_answer_that_keeps_growing_does_not_converge():
    assert not estimate("", "", [100, 104, 108, 112], [1, 2, 4, 8], 112).converges
