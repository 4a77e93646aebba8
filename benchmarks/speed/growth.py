"""How time and memory grow with the job, and what a new process costs."""

import os
import subprocess
import sys
import tempfile
import tracemalloc
from functools import partial

import numpy as np

from .scans import power
from .searches import search
from .timing import Call, Data, seconds, star, typical_times

_HIGHEST = 20


def _peak_memory(call: Call) -> int:
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def _scan(data: Data, method: str = "auto", threads: int = 1) -> object:
    step = 0.2 / np.ptp(data[0])
    return power(data, np.arange(step, _HIGHEST, step), method, n_threads=threads)


def scaling() -> None:
    """Time and memory at ten times the points and ten times the baseline; threads."""
    for name, work, points in [
        ("The exact scan", _scan, 1000),
        ("Fast folding", partial(_scan, method="fold"), 10_000),
        ("find_period", partial(search, highest=_HIGHEST), 10_000),
    ]:
        calls = [partial(work, star(*job)) for job in ((points,), (10 * points,), (points, 10**4))]
        for call in calls[:2]:
            call()
        memory, times = [_peak_memory(call) for call in calls], typical_times(*calls)
        print(
            f"{name}, from {points:,} points in 1,000 days:",
            "; ".join(
                f"ten times the {what} take {times[k] / times[0]:.1f} times the time and "
                f"{memory[k] / memory[0]:.1f} the memory"
                for k, what in ((1, "points"), (2, "baseline"))
            ),
        )
    cores, data = os.cpu_count() or 1, star(10_000)
    for method in "auto", "fold":
        one, many = typical_times(*(partial(_scan, data, method, n) for n in (1, cores)), budget=2)
        print(f'method="{method}" on {cores} threads: {one / many:.2f} times one')


def start() -> None:
    """Importing, a new process's first period, and compiling."""
    first = (
        "import astropy_ce as ce; star = ce.simulate_light_curve(250, 1500, period=0.752, seed=0)\n"
        "ce.ConditionalEntropy(*star[:3]).find_period()"
    )
    with tempfile.TemporaryDirectory() as cache:

        def run(code: str) -> None:
            environment = os.environ | {"NUMBA_CACHE_DIR": cache}
            subprocess.run([sys.executable, "-c", code], env=environment, check=True)

        run("import astropy_ce, numba")
        cold = seconds(partial(run, first))
        codes = "import astropy.timeseries", "import astropy_ce", first
        base, ours, warm = typical_times(*(partial(run, code) for code in codes), budget=12)
    print(
        f"As multiples of importing astropy.timeseries ({base:.2f} s): import {ours / base:.2f}, "
        f"first period {warm / base:.2f}, and with compiling {cold / base:.1f} "
        f"({cold - warm:.1f} s more)"
    )
