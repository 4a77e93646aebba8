"""Every back end is held to the NumPy reference, and the reference to the definition."""

import multiprocessing
import os
import platform
import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from curves import star
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import norm

from astropy_ce import ConditionalEntropy
from astropy_ce.estimators.cells import Cells
from astropy_ce.estimators.kernel import kernel_entropy
from astropy_ce.estimators.reference import reference_entropy
from astropy_ce.estimators.weighted import weighted_entropy

PLAIN = {"binning": "linear", "overlap": False, "clip": None}
GRIDS = {
    "even": np.linspace(0.01, 20, 1100),
    "backwards": np.linspace(3, -1, 201),
    "uneven": np.geomspace(0.01, 20, 130),
    "single": np.array([1.234]),
}


def cells(size, phase_bins=10, mag_bins=5, **options):
    rng = np.random.default_rng(size)
    t = np.sort(rng.uniform(0, 3000, size))
    return Cells(t - t[0], rng.integers(mag_bins, size=size), mag_bins, phase_bins, **options)


def shannon(counts):
    p = counts[counts > 0] / counts.sum()
    return -np.sum(p * np.log(p))


def histogram(t, y, frequency):
    unit = (y - y.min()) / np.ptp(y)
    return np.histogram2d((t - t.min()) * frequency % 1, unit, (10, 5), [(0, 1), (0, 1)])[0]


@pytest.mark.parametrize("back_end", [kernel_entropy, weighted_entropy])
@pytest.mark.parametrize("grid", GRIDS)
@pytest.mark.parametrize(
    "case",
    [
        cells(8),
        cells(70, overlap="auto"),
        cells(250, overlap=True),
        cells(250, joint=True),
        cells(250, joint=True, overlap=True),
        cells(2000, 2, 2),
        cells(500, 7, 3),
        cells(500, 50, 11, overlap=True),
        cells(500, 128),
        cells(500, 300),
    ],
)
def test_back_ends_agree_with_the_reference(back_end, grid, case):
    frequency = GRIDS[grid]
    assert_allclose(back_end(case, frequency), reference_entropy(case, frequency), atol=3e-5)


@pytest.mark.parametrize("back_end", [kernel_entropy, weighted_entropy])
def test_points_exactly_on_bin_edges(back_end):
    case = Cells(np.arange(200) / 10, np.arange(200) * 7 % 5, 5, 10)
    frequency = np.arange(0, 12, 0.25)
    assert_allclose(back_end(case, frequency), reference_entropy(case, frequency), atol=3e-5)


@pytest.mark.parametrize("size", [1190, 1260, 3000, 5000])
@pytest.mark.parametrize("overlap", [False, True])
def test_counts_that_outgrow_a_byte_in_some_tiles(size, overlap):
    """Near whole cycles a day, nightly points crowd into a bin or two."""
    case = cells(size, overlap=overlap)
    case = replace(case, t=np.floor(case.t) + case.t % 1 / 8)
    frequency = np.linspace(0.5, 2.5, 8193)
    rows = np.r_[0:8193:257, 2040:2056, 6140:6150]
    expected = reference_entropy(case, frequency[rows])
    assert_allclose(kernel_entropy(case, frequency)[rows], expected, atol=3e-5)


def test_entropy_follows_the_definitions():
    t, y, _ = star()
    for frequency in (1 / 0.57, 0.3, 7.7):
        counts = histogram(t, y, frequency)
        wide = counts + np.roll(counts, 1, axis=0)
        expected = [
            ({}, shannon(counts) - shannon(counts.sum(axis=1))),
            ({"estimator": "shannon"}, shannon(counts)),
            ({"overlap": True}, shannon(wide) - shannon(wide.sum(axis=1))),
        ]
        for options, entropy in expected:
            found = ConditionalEntropy(t, y, **(PLAIN | options)).entropy(frequency)
            assert found == pytest.approx(entropy, abs=3e-5)


def test_automatic_overlap_is_used_only_where_coverage_is_poor():
    t, y, _ = star()
    t, y, frequency = t[:90], y[:90], np.linspace(1, 2, 200)
    poor = np.array([histogram(t, y, f).sum(axis=1).min() < 5 for f in frequency])
    narrow, wide, auto = (
        ConditionalEntropy(t, y, **(PLAIN | {"overlap": o})).entropy(frequency)
        for o in (False, True, "auto")
    )
    assert 0.1 < poor.mean() < 0.9
    assert_allclose(auto, np.where(poor, wide, narrow), atol=1e-6)


def test_weighted_estimator_spreads_points_by_their_errors():
    t, y, _ = star()
    dy = np.random.default_rng(0).uniform(0.01, 0.3, t.size)
    edges = np.r_[-np.inf, np.linspace(y.min(), y.max(), 6)[1:-1], np.inf]
    counts = np.zeros((10, 5))
    shares = np.diff(norm.cdf(edges, y[:, None], dy[:, None]))
    np.add.at(counts, ((t - t[0]) * 1.754 % 1 * 10).astype(int), shares)
    found = ConditionalEntropy(t, y, dy, estimator="weighted", **PLAIN).entropy(1.754)
    assert found == pytest.approx(shannon(counts) - shannon(counts.sum(axis=1)), abs=3e-5)
    sharp = ConditionalEntropy(t, y, 1e-9, estimator="weighted").entropy(GRIDS["even"])
    assert_allclose(sharp, ConditionalEntropy(t, y, mag_bins=5).entropy(GRIDS["even"]), atol=1e-5)


@pytest.mark.parametrize("size", [0, 1, 3, 70_001])
def test_any_number_of_threads_gives_the_same_bits(size):
    frequency = np.linspace(0.1, 20, size)
    one = kernel_entropy(cells(300), frequency, 1)
    for threads in (2, 5, 64):
        assert_array_equal(kernel_entropy(cells(300), frequency, threads), one)


def scan(_=None):
    return kernel_entropy(cells(300), np.linspace(0.1, 20, 50_000), 2)


def test_safe_under_threads():
    with ThreadPoolExecutor(4) as pool:
        for result in pool.map(scan, range(8)):
            assert_array_equal(result, scan())


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_safe_after_fork():
    before = scan()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert_array_equal(pool.apply_async(scan).get(60), before)


def test_memory_is_not_points_times_frequencies():
    case, frequency = cells(5000), np.linspace(0.1, 20, 100_000)
    kernel_entropy(case, frequency[:10])
    tracemalloc.start()
    kernel_entropy(case, frequency)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4 * frequency.nbytes


def on_cpu(name, features, code, cache):
    target = {"NUMBA_CPU_NAME": name, "NUMBA_CPU_FEATURES": features, "NUMBA_CACHE_DIR": str(cache)}
    folders = [str(folder) for folder in Path(__file__).parents[:2]]
    script = f"import sys; sys.path[:0] = {folders!r}\n{code}"
    subprocess.run([sys.executable, "-c", script], env=os.environ | target, check=True)


x86 = pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="x86 targets")


@pytest.mark.parametrize("features", ["", pytest.param("+sse2,+ssse3", marks=x86)])
def test_cpus_without_wide_vectors(features, tmp_path):
    code = """
from test_kernel import *
for case in cells(250, overlap=True), cells(2000, 23):
    for f in GRIDS.values():
        assert_allclose(kernel_entropy(case, f), reference_entropy(case, f), atol=3e-5)
import test_adaptive
test_adaptive.test_the_kernel_is_the_reference(test_adaptive.SECTOR, 3, "dip")
"""
    on_cpu("generic", features, code, tmp_path)


@x86
def test_avx512_compiles_to_full_width_shuffles(tmp_path):
    """The code is compiled and read but not run, so this needs no such processor."""
    code = r"""
import re, numba
from astropy_ce.estimators import kernel
from test_kernel import cells, GRIDS
_scan = kernel._scan
kernel._scan = lambda *arguments: _scan.compile(tuple(map(numba.typeof, arguments)))
kernel.kernel_entropy(cells(8), GRIDS["single"])
assert re.search(r"vpshufb.*zmm", _scan.inspect_asm(_scan.signatures[0]))
"""
    on_cpu("skylake-avx512", "+avx2,+fma,+avx512f,+avx512bw,+avx512dq,+avx512vl", code, tmp_path)
