import numpy as np
import pytest

import gridmodel
from tests.support.problems import BUTTER, MARSHMALLOW, WALL, convective, solved

GRID = WALL | {"Nodes": 11, "Time step": "20 s"}
RADIATING = {"Surface emissivity": 0.8, "Surface ambient temperature": "40 °C"}
MELTING = {"Melting point": "20 °C", "Latent heat": "100 kJ/kg"}


@pytest.mark.parametrize(
    "rows, tends_to",
    [
        ({"Surface temperature": "40 °C"}, 40),
        ({"Surface temperature": "50 °C"}, 50),
        (RADIATING, 40),
        ({"X min temperature": "100 °C", "X max temperature": "0 °C"}, 50),
        ({"Surface temperature": "0 °C", "Heat generation": "8000 W/m³"}, 10),  # qL²/8k
        ({"Surface temperature": [("0 s", "0 °C"), ("100 s", "90 °C"), ("200 s", "10 °C")]}, 10),
        ({"Initial temperature": [("0 m", "0 °C"), ("0.1 m", "60 °C")]}, 30),
        ({"X min heat flux": "100 W/m²", "X max heat flux": "-100 W/m²"}, 0),
        ({"X min heat flux": [("0 s", "10 kW/m²"), ("600 s", "10 kW/m²"), ("601 s", "0 kW/m²")]} | MELTING, 20),
        ({"X min heat flux": "-100 W/m²"}, -np.inf),
        ({"X min heat flux": "50 W/m²", "X max heat flux": "-100 W/m²"} | MELTING, -np.inf),
    ],
)
def test_a_target_out_of_reach_ends_the_run_promptly(rows, tends_to):
    result = solved(GRID, rows, {"Target temperature": "50 °C"})
    assert result.stop == "not reached" and result.steps < 2000
    assert result.details.tends_to == pytest.approx(tends_to, abs=1e-6)


def test_a_target_is_reached_on_the_way_to_a_steady_state_short_of_it():
    pulse = [("0 s", "200 °C"), ("1000 s", "200 °C"), ("1001 s", "0 °C")]
    result = solved(GRID, {"X min temperature": pulse, "X max temperature": "0 °C", "Target temperature": "55 °C"})
    assert result.stop == "target" and result.time > 1001


def test_cooling_mirrors_heating():
    cooling = solved(MARSHMALLOW, {"Initial temperature": "115 °C", "Surface temperature": "52.5 °C"})
    assert cooling.crossing_time == pytest.approx(483.746640508)


def test_a_target_met_at_the_start_takes_no_steps():
    result = solved(GRID, {"Surface temperature": "90 °C", "Target temperature": "0 °C"})
    assert (result.stop, result.steps, result.crossing_time) == ("target", 0, 0)


@pytest.mark.parametrize("end, steps", [("0.3 s", 3), ("0.31 s", 4)])
def test_end_time_is_rounded_up_to_a_step(end, steps):
    assert solved(GRID, {"Time step": "0.1 s", "End time": end}).steps == steps


def test_the_history_is_thinned_and_keeps_its_ends():
    result = solved(GRID, {"Surface temperature": "90 °C", "End time": "2000020 s"}, method="march")
    assert len(result.history) <= 513 and list(result.history["step"].iloc[[0, -1]]) == [0, 100001]


def test_the_surface_band_is_checked():
    result = solved(MARSHMALLOW, {"Surface low": "83 °C", "Surface high": "85 °C"})
    assert result.warnings == ("The surface ends at 82.5 °C, below Surface low (83 °C).",)


@pytest.mark.parametrize(
    "rows, limit",
    [
        ({"Surface temperature": "1 °C"}, 50),  # Fo = 1/2
        (convective("Surface", 100, 1), 25),  # Fo (1 + Bi) = 1/2
        ({"Shape": "sphere", "Length x": None, "Radius": "0.1 m", "Surface temperature": "1 °C"}, 100 / 6),  # Fo = 1/6
    ],
)
def test_the_stability_limit_is_the_textbooks(rows, limit):
    assert solved(GRID, rows, {"End time": "1 s", "Time step": f"{limit} s"}).steps == 1
    with pytest.raises(gridmodel.InputError, match="stability limit"):
        solved(GRID, rows, {"End time": "1 s", "Time step": f"{limit * 1.000001} s"})


def test_radiation_is_checked_again_as_the_body_heats():
    rows = GRID | RADIATING | {"Heat generation": "5e6 W/m³", "End time": "2000 s"}
    with pytest.raises(gridmodel.InputError, match="Radiation lowered it"):
        solved(rows)
    assert solved(rows, {"Time step": None}).stop == "end time"


def test_a_run_that_would_not_end_is_refused():
    with pytest.raises(gridmodel.InputError, match="node updates"):
        solved(GRID, RADIATING, {"End time": "1e13 s"})
    fine = {"Nodes x": 300, "Nodes y": 300, "Nodes z": 300, "Time step": "0.001 s", "Surface temperature": None}
    with pytest.raises(gridmodel.InputError, match="node updates"):
        solved(MARSHMALLOW, RADIATING, fine, {"Surface ambient temperature": "200 °C"})


def test_a_plate_too_cool_does_not_melt_the_stick():
    assert solved(BUTTER, {"Plate temperature": "30 °C"}).stop == "not reached"
    # Warmer than the melting point, but the room takes the heat away too fast.
    assert solved(BUTTER, {"Plate temperature": "32.3 °C", "Side ambient temperature": "0 °C"}).stop == "not reached"


@pytest.mark.parametrize("elements, time", [(20, 5189), (40, 2671), (80, 1409), (160, 742)])
def test_the_stick_with_no_film_depends_on_its_grid(elements, time):
    rows = {"Cup area": None, "Submerged heat transfer coefficient": None, "Film thickness": None}
    result = solved(BUTTER, rows, {"Elements": elements, "Time step": "0.25 s"})
    assert result.time == pytest.approx(time, abs=0.51) and abs(result.energy_error) < 1e-12


def test_the_sticks_defaults_and_history():
    result = solved(BUTTER, {"Elements": None, "Time step": None})
    assert 548 <= result.time <= 557
    end = result.history.iloc[-1]
    assert (end["length"], end["melted fraction"], end["level"]) == pytest.approx((0, 1, 0.121 * 1024 / (5000 - 1024)))
