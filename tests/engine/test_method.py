"""Orders of accuracy, and what must not depend on how a problem is laid out."""

import numpy as np
import pytest

from gridmodel.exact.answer import exact_answer
from tests.support.problems import WALL, convective, solved

MATERIAL = WALL | {"Length x": None}
SHAPES = {
    "wall": {"Shape": "wall", "Length x": "0.1 m"},
    "rectangle": {"Shape": "rectangle", "Length x": "0.1 m", "Length y": "0.14 m"},
    "block": {"Shape": "block", "Length x": "0.1 m", "Length y": "0.14 m", "Length z": "0.12 m"},
    "cylinder": {"Shape": "cylinder", "Radius": "0.06 m"},
    "short cylinder": {"Shape": "cylinder", "Radius": "0.06 m", "Length z": "0.1 m"},
    "sphere": {"Shape": "sphere", "Radius": "0.06 m"},
    "pipe": {"Shape": "cylinder", "Radius": "0.12 m", "Inner radius": "0.03 m"},
    "shell": {"Shape": "sphere", "Radius": "0.12 m", "Inner radius": "0.03 m"},
}
FACES = {
    "held": {"Surface temperature": "100 °C"},
    "convective": convective("Surface", 30, 100),
    "flux": {"Surface heat flux": "1 kW/m²"},
    "radiating": {"Surface emissivity": 0.9, "Surface ambient temperature": "300 °C"},
}
SOLID = [name for name, rows in SHAPES.items() if "Inner radius" not in rows]


def slope(sizes, errors):
    return np.polyfit(np.log(sizes), np.log(np.abs(errors)), 1)[0]


def centre(shape, face, cells, step):
    return solved(
        MATERIAL, SHAPES[shape], FACES[face], {"Nodes": cells + 1, "Time step": f"{step} s", "End time": "800 s"}
    )


@pytest.mark.parametrize("face", FACES)
@pytest.mark.parametrize("shape", SHAPES)
def test_second_order_in_space(shape, face):
    """Against the series where there is one; otherwise from the changes between grids."""
    counts = (20, 40, 80) if shape == "block" else (32, 64, 128, 256)
    # One step for all grids leaves its own error out of their differences.
    results = [centre(shape, face, cells, 0.125 * (64 / counts[-1]) ** 2) for cells in counts]
    values = [result.temperatures["centre"] for result in results]
    assert slope([1 / cells for cells in counts[1:]], np.diff(values)) == pytest.approx(2, abs=0.15)
    if exact := exact_answer(results[-1].problem, 800.0, False):
        fine = [centre(shape, face, cells, 1e-6).temperatures["centre"] for cells in counts]
        assert slope([1 / cells for cells in counts], np.array(fine) - exact.temperatures["centre"]) == pytest.approx(
            2, abs=0.15
        )


@pytest.mark.parametrize("face", FACES)
@pytest.mark.parametrize("shape", SHAPES)
def test_first_order_in_time(shape, face):
    steps = (2, 1, 0.5, 0.25)
    values = [centre(shape, face, 8, step).temperatures["centre"] for step in steps]
    assert slope(steps[1:], np.diff(values)) == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("target", [5, 60, 98])
@pytest.mark.parametrize("at", ["centre", "mean"])
@pytest.mark.parametrize("face", ["held", "convective"])
@pytest.mark.parametrize("shape", SOLID)
def test_the_default_grid_is_within_half_a_percent_or_says_so(shape, face, at, target):
    result = solved(MATERIAL, SHAPES[shape], FACES[face], {"Target temperature": f"{target} °C", "Target at": at})
    if result.warnings:  # a skin a fiftieth of the body deep, in two or three dimensions
        assert (target, at) == (5, "mean") or len(result.nodes) == 3
        assert "may be off" in result.warnings[0]
    else:
        exact = exact_answer(result.problem, result.time, True).time_to_target
        assert result.time == pytest.approx(exact, rel=0.005) == result.crossing_time


@pytest.mark.parametrize("end", [7, 1000.3])
def test_a_chosen_step_divides_the_end_time_and_the_profile_is_right(end):
    from scipy.special import erfc

    result = solved(WALL, {"Length x": "0.3 m", "X min temperature": "100 °C", "End time": f"{end} s"})
    profile = result.plane()["temperature"]
    assert result.time == pytest.approx(end, rel=1e-12)
    np.testing.assert_allclose(profile, 100 * erfc(profile.index / (2 * np.sqrt(1e-6 * end))), atol=0.5)


def test_with_only_a_step_given_the_grid_is_stable_for_it():
    result = solved(WALL, FACES["held"], {"Target temperature": "50 °C", "Time step": "300 s"})
    assert result.nodes == {"x": 5} and "coarser grid" in result.warnings[0]  # Δx ≥ √(2αΔt) = 24.5 mm


STEPS = {"Time step": "5 s", "End time": "500 s", "Heat generation": "2e4 W/m³"}


def lopsided(first, second, third, ends=("min", "max")):
    rows = {f"Length {first}": "0.1 m", f"Length {second}": "0.08 m", f"Length {third}": "0.05 m", "Shape": "block"}
    rows |= {f"Nodes {first}": 7, f"Nodes {second}": 6, f"Nodes {third}": 5}
    rows |= {
        f"{first} {ends[0]} temperature": "90 °C",
        f"{second} {ends[1]} temperature": "40 °C",
        f"{third} {ends[0]} heat flux": "500 W/m²",
    }
    return solved(MATERIAL, STEPS, rows, convective(f"{first} {ends[1]}", 25, 10)).details.field


def test_swapping_or_mirroring_axes_changes_nothing():
    field = lopsided("x", "y", "z")
    np.testing.assert_allclose(lopsided("z", "y", "x"), field.transpose(2, 1, 0), atol=1e-10)
    np.testing.assert_allclose(lopsided("y", "x", "z"), field.transpose(0, 2, 1), atol=1e-10)
    np.testing.assert_allclose(lopsided("x", "y", "z", ("max", "min")), field[::-1, ::-1, ::-1], atol=1e-10)


def test_insulated_axes_drop_out():
    faces = {"X min temperature": "90 °C", "Nodes": 7} | convective("X max", 25, 10)
    wall, rectangle, block = (
        solved(MATERIAL, STEPS, SHAPES[shape], faces).details.field for shape in ("wall", "rectangle", "block")
    )
    np.testing.assert_allclose(block, np.broadcast_to(wall, block.shape), atol=1e-10)
    np.testing.assert_allclose(rectangle, np.broadcast_to(wall, rectangle.shape), atol=1e-10)
    rectangle, block = (
        solved(MATERIAL, STEPS, SHAPES[shape], faces, {"Y min heat flux": "1 kW/m²"}).details.field
        for shape in ("rectangle", "block")
    )
    np.testing.assert_allclose(block, np.broadcast_to(rectangle, block.shape), atol=1e-10)
