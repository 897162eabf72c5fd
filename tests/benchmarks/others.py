"""Many small steps, peak memory, the whole command, and a sweep."""

import math
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import gridmodel
from gridmodel.workbook.template import load_example, write_template
from tests.benchmarks.cube import DIFFUSIVITY, cube, plain_numpy
from tests.benchmarks.timing import side_by_side

_PEAK = """
import re, time, gridmodel
def status(field): return int(re.search(field + r":\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024 / 1e6
{setup}
open("/proc/self/clear_refs", "w").write("5")
before, start = status("VmRSS"), time.perf_counter()
{work}
print(status("VmHWM") - before, time.perf_counter() - start)
"""


def peak_megabytes(setup, work):
    """The most that `work` adds to a fresh process, and the time that it takes. Linux only."""
    output = subprocess.run(
        [sys.executable, "-c", _PEAK.format(setup=setup, work=work)], capture_output=True, check=True
    )
    return map(float, output.stdout.split())


def thermos():
    def loop():
        t, fourier = np.full(301, 90.0), 1.4e-7 * 3 / 0.001**2
        t[0] = 0.0
        for _ in range(806_400):
            end = t[-1] + 2 * fourier * (t[-2] - t[-1])
            t[1:-1] += fourier * (t[2:] + t[:-2] - 2 * t[1:-1])
            t[-1] = end
        return t[150]

    problem = load_example("thermos")
    times, answers = side_by_side(4, numpy=loop, march=lambda: gridmodel.run(problem, "march").temperatures["centre"])
    assert math.isclose(answers["numpy"], answers["march"], abs_tol=1e-9)
    yield f"march {times['march']:.3f} s, numpy {times['numpy']:.2f} s: {times['numpy'] / times['march']:.1f} × as fast"


def memory():
    warm = f"gridmodel.run(gridmodel.load({cube(103, 0.05) | {'End time': '1 s'}!r}), 'march')"
    for steps in (20, 600):
        rows = cube(201, 0.02) | {"End time": f"{steps * 0.02} s"}
        megabytes, _ = peak_megabytes(warm, f"gridmodel.run(gridmodel.load({rows!r}), 'march')")
        yield f"201³, {steps} steps: {megabytes * 1e6 / (8 * 201**3):.2f} arrays of the grid's size"


def command():
    def python(*arguments):
        return lambda: subprocess.run([sys.executable, *arguments], check=True, capture_output=True)

    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "marshmallow.xlsx"), Path(folder, "model.xlsx")
        write_template("marshmallow", source)
        ours = python("-m", "gridmodel", "run", source, "--no-timeline", "-o", target)
        times, _ = side_by_side(10, ours=ours, imports=python("-c", "import numpy, openpyxl, xlsxwriter"))
    yield f"{times['ours']:.2f} s, imports {times['imports']:.2f} s: {times['ours'] / times['imports']:.2f} × as long"


def sweep():
    problem, values = (
        load_example("marshmallow"),
        {"Length x (mm)": range(20, 30), "Conductivity (W/(m·K))": np.linspace(0.06, 0.1, 100)},
    )
    fourier = [DIFFUSIVITY / spacing**2 for spacing in (0.038 / 14, 0.0025, 0.0025)]
    times, answers = side_by_side(
        2,
        ours=lambda: gridmodel.sweep(problem, values),
        numpy=lambda: [plain_numpy((15, 11, 11), fourier) for _ in range(500)],
    )
    assert answers["numpy"][0][0] == gridmodel.run(problem).steps and answers["ours"]["error"].isna().sum() == 1000
    yield (
        f"1,000 runs {times['ours']:.1f} s, 500 numpy marches {times['numpy']:.1f} s: "
        f"{times['ours'] / times['numpy']:.2f} × as long"
    )
