"""The marshmallow cube at 101³ nodes. The peers are told the step count, and so skip the stop test."""

import math
import os

import numba
import numpy as np

import gridmodel
from tests.benchmarks.timing import side_by_side
from tests.support.problems import MARSHMALLOW

NODES, STEP, STEPS, CENTRE = 101, 0.08203125, 4837, 67.5037758
LENGTH, DIFFUSIVITY, INITIAL, SURFACE = 0.025, 0.08 / (350 * 2000), 20.0, 82.5
FOURIER = DIFFUSIVITY * STEP / (LENGTH / (NODES - 1)) ** 2


def cube(nodes, step):
    return MARSHMALLOW | {"Length z": "25 mm", "Time step": f"{step} s"} | {f"Nodes {axis}": nodes for axis in "xyz"}


def start(shape):
    return np.pad(np.full([n - 2 for n in shape], INITIAL), 1, constant_values=SURFACE)


def plain_numpy(shape, fourier, target=67.5):
    """What one would write by hand. `fourier` is by axis of the array. Returns the steps and the centre."""
    t, steps, centre = start(shape), 0, tuple(n // 2 for n in shape)
    while t[centre] < target:
        inner = t[1:-1, 1:-1, 1:-1]
        inner += (
            fourier[0] * (t[2:, 1:-1, 1:-1] + t[:-2, 1:-1, 1:-1] - 2 * inner)
            + fourier[1] * (t[1:-1, 2:, 1:-1] + t[1:-1, :-2, 1:-1] - 2 * inner)
            + fourier[2] * (t[1:-1, 1:-1, 2:] + t[1:-1, 1:-1, :-2] - 2 * inner)
        )
        steps += 1
    return steps, t[centre]


@numba.njit(parallel=True, fastmath=True)
def bare_step(t, future):
    for k in numba.prange(1, len(t) - 1):
        for j in range(1, t.shape[1] - 1):
            for i in range(t.shape[2] - 2):
                across = t[k, j - 1, i + 1] + t[k, j + 1, i + 1] + t[k - 1, j, i + 1] + t[k + 1, j, i + 1]
                future[k, j, i + 1] = (1 - 6 * FOURIER) * t[k, j, i + 1] + FOURIER * (
                    t[k, j, i] + t[k, j, i + 2] + across
                )


def bare_stencil():
    """The march with no faces, readings or energy balance, to show what those cost."""
    t, future = start((NODES,) * 3), start((NODES,) * 3)
    for _ in range(STEPS):
        bare_step(t, future)
        t, future = future, t
    return t[(NODES // 2,) * 3]


def with_devito():
    os.environ.setdefault("DEVITO_LANGUAGE", "openmp")
    os.environ.setdefault("DEVITO_LOGGING", "ERROR")
    os.environ.setdefault("OMP_NUM_THREADS", str(os.cpu_count()))
    import devito

    grid = devito.Grid((NODES,) * 3, (LENGTH,) * 3, dtype=np.float64)
    t = devito.TimeFunction(name="t", grid=grid, space_order=2)
    # The default stencil weights are rounded to nine digits, so the step is written out.
    around = sum(t.subs(axis, axis + side * axis.spacing) for axis in grid.dimensions for side in (-1, 1))
    operator = devito.Operator(devito.Eq(t.forward, t + FOURIER * (around - 6 * t), subdomain=grid.interior))

    def run():
        t.data[:] = start(grid.shape)
        operator.apply(time_M=STEPS - 1, nthreads=os.cpu_count())
        return t.data[STEPS % 2][(NODES // 2,) * 3]

    return run


def with_py_pde():
    """Its cells are our inner nodes, and its ghost cells our faces."""
    import pde

    half = LENGTH / (NODES - 1) / 2
    grid = pde.CartesianGrid([(half, LENGTH - half)] * 3, NODES - 2)
    equation = pde.DiffusionPDE(DIFFUSIVITY, bc={"virtual_point": str(SURFACE)})
    stepper = pde.solvers.EulerSolver(equation, adaptive=False).make_stepper(pde.ScalarField(grid, INITIAL), STEP)

    def run(steps=STEPS):
        field = pde.ScalarField(grid, INITIAL)
        stepper(field, 0.0, steps * STEP)
        return field.data[(NODES // 2 - 1,) * 3]

    run(2)
    return run


def measure():
    problem = gridmodel.load(cube(NODES, STEP))

    def ours(method):
        result = gridmodel.run(problem, method)
        assert result.steps == STEPS
        return result.temperatures["centre"]

    times, answers = side_by_side(5, devito=with_devito(), march=lambda: ours("march"), bare_stencil=bare_stencil)
    for more_times, more_answers in (
        side_by_side(10, auto=lambda: ours("auto")),
        side_by_side(1, py_pde=with_py_pde(), numpy=lambda: plain_numpy((NODES,) * 3, [FOURIER] * 3)[1]),
    ):
        times, answers = times | more_times, answers | more_answers
    for name, seconds in times.items():
        assert math.isclose(answers[name], CENTRE, abs_tol=1e-6), (name, answers[name])
        yield f"{name} {seconds:.3g} s, {times['devito'] / seconds:.3g} × the speed of Devito"
