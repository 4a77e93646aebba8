import io
import pickle
import subprocess
import sys
import warnings

import astropy.units as u
import lightkurve as lk
import matplotlib.pyplot as plt
import numpy as np
import pytest
from astropy.utils.masked import Masked
from curves import contact_binary
from lightkurve.periodogram import Periodogram, SNRPeriodogram
from lightkurve.seismology import Seismology
from numpy.testing import assert_allclose, assert_array_equal

from astropy_ce import ConditionalEntropy, ConditionalEntropyPeriodogram
from astropy_ce.lightkurve import hook as lightkurve_hook

PERIOD = 0.57
UNIT = u.electron / u.s


def light_curve(unit=UNIT, offset=100.0):
    rng = np.random.default_rng(0)
    t = np.arange(0, 20, 0.02)
    x = 2 * np.pi * t / PERIOD
    flux = offset + np.sin(x) + 0.3 * np.sin(2 * x) + 0.1 * rng.normal(size=t.size)
    return lk.LightCurve(time=t + 2_459_000, flux=flux * unit, meta={"LABEL": r"$\star{$"})


def days(pg):
    return pg.best_period.to_value(u.day)


@pytest.fixture(scope="module")
def lc():
    return light_curve()


@pytest.fixture(scope="module")
def pg(lc):
    return lc.to_periodogram(method="ce")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.mark.parametrize(
    "imports",
    [
        "import astropy_ce; assert 'lightkurve' not in sys.modules; import lightkurve as lk",
        "import lightkurve as lk; import astropy_ce",
    ],
)
def test_either_import_order(imports):
    search = "lk.LightCurve(time=range(50), flux=[1, 2, 4, 3, 0] * 10).to_periodogram('ce')"
    code = f"import sys; {imports}; print({search})"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "ConditionalEntropyPeriodogram" in done.stdout, done.stderr


def test_other_methods_are_untouched_and_wrapping_happens_once(lc):
    wrapped = lk.LightCurve.to_periodogram
    lightkurve_hook.install()
    assert lk.LightCurve.to_periodogram is wrapped
    assert_array_equal(lc.to_periodogram().power, wrapped.__wrapped__(lc).power)
    assert "BoxLeast" in repr(lc.to_periodogram("bls", period=[1.0, 2.0]))
    with pytest.raises(ValueError, match="not supported"):
        lc.to_periodogram("nonsense")


def test_it_is_the_search_of_the_class(lc, pg):
    assert isinstance(pg, Periodogram)
    assert isinstance(lc.to_periodogram("Conditional Entropy"), ConditionalEntropyPeriodogram)
    assert days(pg) == pytest.approx(PERIOD, rel=1e-3)
    assert pg.best_period == ConditionalEntropy(lc.time, lc.flux).find_period().period
    assert u.isclose(pg.period_at_max_power, pg.best_period, rtol=1e-12)
    assert pg.result.n_points == len(lc)  # though every error is NaN
    assert pg.nyquist.to_value(1 / u.day) == pytest.approx(25)


@pytest.mark.parametrize("unit", [1 / u.day, u.uHz])
def test_folding_works_in_any_unit(lc, unit):
    pg = lc.to_periodogram("ce", freq_unit=unit, minimum_period=0.4 * u.day)
    assert pg.frequency.unit == unit
    for period in (pg.best_period, pg.period_at_max_power):
        assert np.std(np.diff(lc.fold(period).flux.value)) < 0.3


@pytest.mark.parametrize(
    ("keywords", "low", "high"),
    [
        ({"minimum_frequency": 1, "maximum_frequency": 3}, 1, 3),
        ({"minimum_period": 8 * u.hour, "maximum_period": 1}, 1, 3),
        ({"minimum_frequency": 10, "maximum_frequency": 40, "freq_unit": u.uHz}, 0.864, 3.456),
        ({"minimum_frequency": 1, "nyquist_factor": 0.2}, 1, 5),
    ],
)
def test_range_keywords(lc, keywords, low, high):
    pg = lc.to_periodogram("ce", **keywords)
    assert_allclose(pg.frequency[[0, -1]].to_value(1 / u.day), [low, high], atol=0.02)
    assert days(pg) == pytest.approx(PERIOD, rel=1e-3)
    assert pg.default_view == ("period" if "maximum_period" in keywords else "frequency")


def test_search_options_are_passed_on(lc):
    pg = lc.to_periodogram("ce", oversample_factor=20, maximum_frequency=3)
    assert np.diff(pg.frequency.value)[0] == pytest.approx(1 / 400, rel=0.01)
    excluded = lc.to_periodogram("ce", exclude=[(1.6, 1.9)], preset="graham2013")
    assert not 1.6 < 1 / days(excluded) < 1.9
    with pytest.raises(TypeError, match="phase_bin"):
        lc.to_periodogram("ce", phase_bin=20)


@pytest.mark.parametrize(
    "grid", [np.linspace(0, 3, 400), np.linspace(3, 1, 400), list(np.geomspace(1, 3, 400))]
)
def test_a_grid_is_evaluated_as_given(lc, grid):
    pg = lc.to_periodogram("ce", frequency=grid)
    assert_array_equal(pg.frequency.value, grid)
    assert_allclose(pg.power, ConditionalEntropy(lc.time, lc.flux).power(grid / u.day))
    assert days(pg) == pytest.approx(PERIOD, rel=1e-3)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"frequency": [1, 2], "period": [1, 2]}, "not both"),
        ({"frequency": [1]}, "two or more"),
        ({"frequency": [1, 2, np.nan]}, "finite"),
        ({"period": [0, 1, 2]}, "above zero"),
        ({"minimum_period": 1 * u.Hz}, "minimum_period"),
        ({"minimum_period": 2, "maximum_period": 1}, "minimum|range"),
        ({"freq_unit": u.day}, "freq_unit"),
        ({"oversample_factor": 2, "samples_per_peak": 3}, "one option"),
        ({"normalization": "amplitud"}, "standard"),
        ({"ls_method": "fsat"}, "ls_method"),
        ({"exact": "yes"}, "exact"),
    ],
)
def test_bad_keywords(lc, keywords, message):
    with pytest.raises(ValueError, match=message):
        lc.to_periodogram("ce", **keywords)


def test_a_folded_light_curve_is_refused(lc):
    with pytest.raises(ValueError, match="before it is folded"):
        lc.fold(PERIOD).to_periodogram("ce")


@pytest.mark.parametrize("offset", [0.0, -100.0])
def test_flux_about_zero_or_negative(pg, offset):
    assert days(light_curve(offset=offset).to_periodogram("ce")) == pytest.approx(days(pg))


def test_masked_and_nan_rows_are_as_if_deleted(lc):
    spoilt, rows = lc.copy(), np.arange(len(lc))
    flux = np.where(rows % 7 == 0, 1e6, np.where(rows % 7 == 1, np.nan, lc.flux.value))
    spoilt.flux = Masked(flux * UNIT, mask=rows % 7 == 0)
    assert days(spoilt.to_periodogram("ce")) == pytest.approx(
        days(lc[rows % 7 > 1].to_periodogram("ce"))
    )


def test_zero_and_partly_nan_errors_lose_no_rows(lc):
    spoilt = lc.copy()
    spoilt.flux_err = np.resize([0.1, 0, np.nan, 0.1], len(lc)) * UNIT
    pg = spoilt.to_periodogram("ce")
    assert pg.result.n_points == len(lc)
    assert days(pg) == pytest.approx(PERIOD, rel=1e-3)


def test_sectors_out_of_order(lc, pg):
    swapped = lc[500:].append(lc[:500]).to_periodogram("ce")
    assert days(swapped) == pytest.approx(days(pg))
    assert u.isclose(swapped.nyquist, pg.nyquist)


def test_sectors_joined_with_an_offset(lc):
    joined = lc[:500].append(lc[500:] + 10 * UNIT).to_periodogram("ce")
    assert days(joined) == pytest.approx(PERIOD, rel=1e-3)


@pytest.mark.parametrize(("unit", "sign"), [(UNIT, -1), (u.one, -1), (1, -1), (u.mag, 1)])
def test_the_epoch_is_the_faintest_moment(unit, sign):
    pg = light_curve(unit).to_periodogram("ce")
    at_epoch = pg.model(pg.result.epoch.reshape(1)).flux.value[0]
    assert sign * (at_epoch - 100) > 1


def test_model(lc, pg):
    model = pg.model()
    assert model.flux.unit == UNIT
    assert np.std((lc.flux - model.flux).value) == pytest.approx(0.1, rel=0.1)
    assert np.std(pg.model(lc.time, frequency=1.2345).flux.value) < 0.2


def test_copies_keep_the_answer_and_leave_the_original(pg):
    before = pg.power.copy()
    derived = [pg.bin(5), pg.bin(5, "median"), pg[10:50].copy(), pg.smooth(), pg.copy()]
    derived += [pg + 1, 1 + pg, pg - 1, 1 - pg, pg * 2, 2 * pg, pg / 2, 2 / (pg + 1)]
    for other in [*derived, pickle.loads(pickle.dumps(pg))]:
        assert other.best_period == pg.best_period
        assert other.power.shape == other.frequency.shape
        other.power[:] = 0
    assert_array_equal(pg.power, before)


def test_logmedian_is_a_plain_median(lc, pg):
    assert_allclose((pg * 0 + 3).smooth("logmedian").power, 3)
    assert np.median(pg.flatten(filter_width=0.1).power.value) == pytest.approx(1, abs=0.05)
    falling = lc.to_periodogram("ce", period=np.linspace(0.3, 1, 200))
    assert_allclose(
        falling.smooth("logmedian").power, falling[::-1].smooth("logmedian").power[::-1]
    )
    with pytest.raises(ValueError, match="above zero"):
        lc.to_periodogram("ce", frequency=[0, 1, 2]).smooth("logmedian")
    with pytest.raises(ValueError, match="above zero"):
        pg.smooth("logmedian", 0)


def test_remaining_members(pg, capsys):
    assert pg.to_table().colnames == ["frequency", "period", "power"]
    pg.show_properties()
    assert "best_period" in capsys.readouterr().out


@pytest.mark.parametrize(
    "route",
    [
        lambda lc, pg: pg.to_seismology(),
        lambda lc, pg: pg.flatten().to_seismology(),
        lambda lc, pg: pg.flatten(return_trend=True)[1].to_seismology(),
        lambda lc, pg: (2 * pg.flatten().bin(3).flatten())[5:].to_seismology(),
        lambda lc, pg: lc.to_seismology(method="ce"),
        lambda lc, pg: Seismology.from_lightcurve(lc, method="Conditional Entropy"),
        lambda lc, pg: Seismology(pg),
        lambda lc, pg: Seismology(periodogram=pg.flatten()),
    ],
)
def test_seismology_is_refused_by_every_route(lc, pg, route):
    with pytest.raises(ValueError, match="not a Fourier spectrum"):
        route(lc, pg)


def test_seismology_of_a_fourier_spectrum_is_untouched(lc, pg):
    assert isinstance(lc.to_seismology().periodogram, SNRPeriodogram)
    assert isinstance(pg.flatten(), SNRPeriodogram)


@pytest.mark.parametrize(
    ("keywords", "n_warnings"),
    [
        ({"normalization": "amplitude", "ls_method": "fast", "maximum_frequency": 9}, 1),
        ({"nterms": 2, "ls_method": "chi2", "center_data": False, "maximum_frequency": 3}, 1),
        ({"normalization": "PSD", "minimum_frequency": 5, "maximum_frequency": 100}, 0),
        ({"normalization": "psd", "freq_unit": 1 / u.day, "maximum_frequency": 9}, 0),
        ({"normalization": "psd", "minimum_period": 0.01, "maximum_period": 0.2}, 0),
        ({"minimum_period": 0.2, "maximum_period": 2, "dy": 0.1 * UNIT}, 0),
    ],
)
def test_a_lomb_scargle_call_runs_with_the_method_changed(lc, keywords, n_warnings):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        ours = lc.to_periodogram("ce", **keywords)
        assert [warning.filename for warning in caught] == [__file__] * n_warnings
        theirs = lc.to_periodogram("ls", **keywords)
    assert days(ours) == pytest.approx(PERIOD, rel=1e-3)
    assert ours.frequency.unit == theirs.frequency.unit
    assert u.isclose(ours.frequency.max(), theirs.frequency.max(), rtol=0.02)
    assert u.isclose(ours.nyquist, theirs.nyquist)
    assert (ours.default_view, ours.nterms) == (theirs.default_view, theirs.nterms)
    assert {name for name in dir(theirs) if name[0] != "_"} <= set(dir(ours))


def test_the_exact_scan(lc):
    pg = lc.to_periodogram("ce", exact=True)
    assert_allclose(pg.power, ConditionalEntropy(lc.time, lc.flux).power(pg.frequency), atol=1e-3)


def cdips_sector(start):
    t = np.arange(start, start + 12, 0.02)
    mag = 12 + contact_binary(t / PERIOD) + np.random.default_rng(start).normal(0, 0.01, t.size)
    meta = {"AUTHOR": "CDIPS", "FLUX_ORIGIN": "irm1"}
    return lk.LightCurve(
        {"time": t + 2_459_000, "flux": mag * u.mag, "irm1": mag * u.mag}, meta=meta
    )


@pytest.mark.parametrize("change", ["none", "ppm", "column dropped", "other author", "to flux"])
def test_magnitudes_that_lost_their_unit(change):
    lc = lk.LightCurveCollection([cdips_sector(0), cdips_sector(14)]).stitch()
    if change == "ppm":
        lc = lc.normalize("ppm")
    elif change == "column dropped":
        lc.remove_column("irm1")
    elif change == "other author":
        lc.meta["AUTHOR"] = "someone"
    elif change == "to flux":
        lc.flux = 10 ** (-0.4 * lc["irm1"].value) * u.one
    pg = lc.to_periodogram("ce")
    assert days(pg) == pytest.approx(PERIOD, rel=1e-3)
    minima = (pg.result.epoch.jd - 2_459_000) / (PERIOD / 2)
    assert minima == pytest.approx(round(minima), abs=0.05)


@pytest.mark.parametrize(
    ("keywords", "position"),
    [
        ({}, 1 / PERIOD),
        ({"unit": u.uHz}, 1e6 / 86400 / PERIOD),
        ({"view": "period", "scale": "log"}, PERIOD),
        ({"view": "Period", "unit": 1 * u.hour, "style": "classic"}, 24 * PERIOD),
    ],
)
def test_the_plot_marks_the_period(pg, keywords, position):
    ax = pg.plot(**keywords)
    assert ax.lines[-1].get_xdata()[0] == pytest.approx(position, rel=1e-3)
    ax.figure.savefig(io.BytesIO())  # the label is not valid mathtext


def test_a_slice_is_plotted_over_its_own_range(pg):
    assert pg[pg.frequency > 20 / u.day].plot().get_xlim()[0] > 19


@pytest.mark.parametrize(
    ("path", "preset", "period"),
    [
        ("kepler/kplr009726699-2009350155506_llc.fits", "auto", 0.5926),
        ("kepler/kplr010666592-2009131110544_slc.fits", "transit", 2.2047),
    ],
)
def test_kepler_files(real_data, path, preset, period):
    pg = lk.read(real_data / "files" / path).to_periodogram(method="ce", preset=preset)
    assert days(pg) == pytest.approx(period, rel=5e-3)
