"""The eigenfunctions of one axis: θ(ξ, Fo) = Σ coefficient × shape(ξ) × exp(−β² Fo), with ξ from 0 to 1.

A Biot number is infinite for a held face and 0 for an insulated one.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gridmodel.problem.table import Floats


@dataclass(frozen=True, eq=False)
class Series:
    roots: Floats  # β
    coefficients: Floats  # of a start at θ = 1
    slopes: Floats  # the coefficients of a start at θ = ξ (walls only)
    means: Floats  # of each shape, by volume
    shapes: Callable[[Floats], Floats]  # [ξ, term]


def wall(low_biot: float, high_biot: float, terms: int) -> Series:
    """shape = cos(βξ − φ₁), where β = (n − 1)π + φ₁ + φ₂ and tan φ = Bi/β."""
    turns = math.pi * np.arange(terms, dtype=np.float64)
    roots = _bisect(lambda b: b - turns - np.arctan2(low_biot, b) - np.arctan2(high_biot, b), turns, turns + math.pi)
    low, high = np.arctan2(low_biot, roots), np.arctan2(high_biot, roots)
    norms = 0.5 + (np.sin(2 * low) + np.sin(2 * high)) / (4 * roots)
    means = (np.sin(roots - low) + np.sin(low)) / roots
    moments = np.sin(roots - low) / roots + (np.cos(roots - low) - np.cos(low)) / roots**2
    return Series(roots, means / norms, moments / norms, means, lambda at: np.cos(np.outer(at, roots) - low))


def cylinder(biot: float, terms: int) -> Series:
    """shape = J₀(βξ), where β J₁(β) = Bi J₀(β)."""
    from scipy.special import j0, j1, jn_zeros

    roots = jn_zeros(0, terms)
    if math.isfinite(biot):
        signs = (-1.0) ** np.arange(terms)
        roots = _bisect(lambda b: signs * (b * j1(b) - biot * j0(b)), np.append(0.0, roots[:-1]), roots)
    means = 2 * j1(roots) / roots
    coefficients = means / (j0(roots) ** 2 + j1(roots) ** 2)
    return Series(roots, coefficients, 0 * roots, means, lambda at: j0(np.outer(at, roots)))


def sphere(biot: float, terms: int) -> Series:
    """shape = sin(βξ)/(βξ), where 1 − β cot β = Bi."""
    turns = math.pi * np.arange(terms, dtype=np.float64)
    roots = _bisect(lambda b: b - turns - np.arctan2(b, 1 - biot), turns, turns + math.pi)
    moments = np.sin(roots) - roots * np.cos(roots)
    coefficients = 4 * moments / (2 * roots - np.sin(2 * roots))
    return Series(
        roots, coefficients, 0 * roots, 3 * moments / roots**3, lambda at: np.sinc(np.outer(at, roots) / math.pi)
    )


def _bisect(rising: Callable[[Floats], Floats], low: Floats, high: Floats) -> Floats:
    for _ in range(70):
        middle = (low + high) / 2
        is_past = rising(middle) > 0
        low, high = np.where(is_past, low, middle), np.where(is_past, middle, high)
    return high
