"""What holds of every answer, because all its numbers come from one fit. The stars are seeded."""

import json
import re

import astropy.units as u
import numpy as np
import pytest
from astropy.table import Table

from astropy_ce import ConditionalEntropy, ConditionalEntropyMultiband, read_light_curve
from astropy_ce.cli import main

START = 2459000.0


def dip(phase, sigma):
    return np.exp(-0.5 * (((phase + 0.5) % 1 - 0.5) / sigma) ** 2)


def binary(rng, phase):
    width = rng.uniform(0.012, 0.035)
    return dip(phase, width) + rng.uniform(0.2, 0.6) * dip(phase - rng.uniform(0.4, 0.6), width)


def pulsator(rng, phase):
    return np.interp(phase % 1, [0, rng.uniform(0.7, 0.85), 1], [0, 1, 0])


def odd(rng, phase):
    """Lopsided, so that it cannot be half of an orbit, and otherwise of no known kind."""
    angle = 2 * np.pi * phase
    skew = rng.choice([-1, 1]) * rng.uniform(0.3, 0.6) * np.sin(2 * angle)
    return (np.sin(angle) + skew + rng.uniform(0, 0.4) * np.sin(3 * angle + rng.uniform(0, 7))) / 2


def star(shape, seed, periods=(0.5, 9), noise=0.02):
    """Times, magnitudes, errors and the period. Odd seeds are watched from space."""
    rng = np.random.default_rng(seed)
    period, size = np.exp(rng.uniform(*np.log(periods))), rng.uniform(0.2, 0.7)
    t = np.arange(0, 60, 0.0204) if seed % 2 else np.sort(rng.uniform(0, 900, 500))
    y = 14 + size * (shape(rng, t / period + rng.random()) + rng.normal(0, noise, t.size))
    return START + t, y, np.full(t.size, size * noise), period


def search(t, y, dy, **options):
    return ConditionalEntropy(t, y, dy, y_kind="magnitude", **options).find_period()


def written(folder, t, y, dy, pieces, names=("jd", "mag", "err")):
    for k, rows in enumerate(np.array_split(np.arange(t.size), pieces)):
        Table([t[rows], y[rows], dy[rows]], names=names).write(folder / f"{pieces}-{k:02}.csv")
    return sorted(folder.glob(f"{pieces}-*"))


@pytest.mark.parametrize("shape", [binary, pulsator, odd])
@pytest.mark.parametrize("seed", range(4))
def test_the_measures_can_be_read_off_the_model_and_the_plot(shape, seed):
    result = search(*star(shape, seed)[:3])
    curve = result.model(result.epoch + result.period * np.linspace(-0.5, 0.5, 20_001))
    assert result.amplitude == pytest.approx(np.ptp(curve), rel=1e-3)
    assert result.model(result.epoch) == pytest.approx(curve.max(), abs=0.01 * result.amplitude)
    assert result.model(result.epoch_of_maximum) == pytest.approx(curve.min(), abs=1e-3)
    assert len(result.eclipses) == 2 * (shape is binary)
    for row in result.eclipses:
        outside = row["duration"] / 2 + 0.0102 * (seed % 2)
        middle, *contacts = result.model(row["epoch"] + outside * np.array([0, -1, 1]))
        assert row["depth"] == pytest.approx(middle - np.mean(contacts), rel=1e-3)
        assert row["depth"] <= result.amplitude * (1 + 1e-9)
    phase, drawn = result._description().fold(0).curves[0]
    assert drawn == pytest.approx(result.model(result.epoch + phase * result.period), abs=1e-5)


@pytest.mark.parametrize("seed", range(4))
def test_a_star_that_eclipses_has_one_epoch(seed, tmp_path, capsys):
    (path,) = written(tmp_path, *star(binary, seed)[:3], 1)
    result = read_light_curve(path).find_period()
    epoch, error = result.epoch.value, result.eclipses["epoch_error"][0].value
    main(["find", str(path), "--json"])
    report = json.loads(capsys.readouterr().out)
    main(["find", str(path)])
    text = capsys.readouterr().out
    timings = result.timings()
    calculated = timings["time"] - timings["o_minus_c"] - timings["cycle"] * result.period
    exact = [result.eclipses["epoch"][0].value, report["epoch"], report["eclipses"][0]["epoch"]]
    assert [*exact, *calculated.value] == pytest.approx([epoch] * (3 + len(timings)), abs=1e-8)
    assert result.elements.startswith("Min") and result.elements in text
    assert float(re.search(r"([\d.]+) \+ ", result.elements)[1]) == pytest.approx(epoch, abs=error)
    assert float(re.search(r"minimum at +([\d.]+)", text)[1]) == pytest.approx(epoch, abs=1e-5)


@pytest.mark.parametrize("shape", [binary, pulsator])
@pytest.mark.parametrize("seed", range(4))
def test_timings_scatter_about_the_elements(shape, seed):
    result = search(*star(shape, seed)[:3])
    assert result.elements.startswith("Max" if shape is pulsator and not seed % 2 else "M")
    timings = result.timings()
    cycle, late, error = (np.array(timings[name]) for name in ("cycle", "o_minus_c", "time_error"))
    line, covariance = np.polyfit(cycle, late, 1, w=1 / error, cov="unscaled")
    assert len(timings) >= 5 and np.abs(late).max() < result.period / 2
    assert (np.abs(line) < 2 * np.sqrt(covariance.diagonal())).all()


@pytest.mark.parametrize("as_flux", [False, True])
@pytest.mark.parametrize(("shape", "periods"), [(binary, (1, 9)), (pulsator, (40, 120))])
@pytest.mark.parametrize("seed", [0, 2])
def test_the_same_rows_give_the_same_period_in_many_files(shape, periods, seed, as_flux, tmp_path):
    t, y, dy, period = star(shape, seed, periods)
    names = "jd", "flux" if as_flux else "mag", "err"
    if as_flux:
        y = 10 ** (-0.4 * (y - 24))
        dy = dy * y
    one, many = (
        read_light_curve(written(tmp_path, t, y, dy, pieces, names)).find_period()
        for pieces in (1, 25)
    )
    assert one.period.value == pytest.approx(period, rel=2e-3)
    assert abs(many.period - one.period) < one.period_error


@pytest.mark.parametrize("with_errors", [True, False])
@pytest.mark.parametrize("shape", [binary, pulsator])
@pytest.mark.parametrize("seed", [0, 2, 4])
def test_a_band_of_pure_noise_does_not_spoil_a_sure_answer(shape, seed, with_errors):
    t, y, dy, period = star(shape, seed)
    rng = np.random.default_rng(seed)
    size, count = y.std() * 10 ** rng.uniform(-1, 1), rng.integers(200, 1500)
    result = ConditionalEntropyMultiband(
        np.append(t, rng.uniform(t[0], t[-1], count)),
        np.append(y, rng.normal(15, size, count)) * u.mag,
        ["star"] * t.size + ["noise"] * count,
        np.append(dy, np.full(count, size)) * u.mag if with_errors else None,
    ).find_period()
    assert result.period == pytest.approx(period, rel=1e-3) and result.probability >= 0.9


@pytest.mark.parametrize("shape", [binary, pulsator])
@pytest.mark.parametrize("seed", [0, 2, 4])
def test_a_file_of_pure_noise_does_not_spoil_a_sure_answer(shape, seed, tmp_path):
    t, y, dy, period = star(shape, seed)
    rng = np.random.default_rng(seed)
    later = t[-1] + np.sort(rng.uniform(1, 300, t.size))
    both = np.append(t, later), np.append(y, rng.normal(y.mean(), y.std(), t.size))
    files = written(tmp_path, *both, np.append(dy, np.full(t.size, y.std())), 2)
    result = read_light_curve(files).find_period()
    assert result.period.value == pytest.approx(period, rel=1e-3) and result.probability >= 0.9


@pytest.mark.parametrize("seed", range(0, 40, 2))
def test_a_clear_signal_is_sure_at_any_period_and_of_any_shape(seed):
    t, y, dy, period = star(odd, seed, periods=(0.022, 100))
    shrunk = 10 ** -np.random.default_rng(seed).uniform(0, 2)
    result = search(t, 14 + (y - 14) * shrunk, dy * shrunk)
    assert result.period == pytest.approx(period, rel=1e-3) and result.probability >= 0.9
