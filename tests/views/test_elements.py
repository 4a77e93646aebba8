import astropy.units as u
import lightkurve  # noqa: F401 (it adds the btjd format)
import numpy as np
import pytest
from astropy.time import Time

from astropy_ce import ConditionalEntropy, simulate_light_curve
from astropy_ce.inputs.provenance import Sources, TimeSystem
from astropy_ce.views.elements import elements


@pytest.mark.parametrize(
    ("system", "expected"),
    [
        (None, "Min = 12.3457 + 0.50000 E"),
        (TimeSystem("HJD_UTC"), "Min = HJD 12.3457 + 0.50000 E"),
        (TimeSystem("BJD_UTC"), "Min = BJD_UTC 12.3457 + 0.50000 E"),
        (TimeSystem("JD_TAI", 2400000.5), "Min = MJD_TAI 12.3457 + 0.50000 E"),
        (TimeSystem("HJD_UTC", 2450000), "Min = 12.3457 + 0.50000 E (HJD_UTC - 2450000)"),
    ],
)
def test_the_elements_name_their_clock(system, expected):
    assert elements("Min", [12.34567, 0.01] * u.day, [0.5, 2e-4] * u.day, None, system) == expected


def test_a_long_periods_epoch_has_the_digits_that_its_error_needs():
    text = elements("Min", (2455433.612346, 3e-4), (43.102, 2e-3), None)
    assert text == "Min = 2455433.61235 + 43.1020 E"


@pytest.mark.parametrize(
    ("start", "format", "scale", "middle", "end"),
    [
        (1400, "btjd", "tdb", " = BTJD 14", " E (BJD_TDB - 2457000)"),
        (59000, "mjd", "tai", " = MJD_TAI 590", " E"),
        (0, "jd", "tdb", " = JD ", " E"),  # as lightkurve labels bare numbers
    ],
)
def test_a_time_gives_its_own_clock(start, format, scale, middle, end):
    t, y, dy, _ = simulate_light_curve(80, baseline=30, period=0.61, seed=0)
    time = Time(t - t.min() + start, format=format, scale=scale)
    text = ConditionalEntropy(time, y, dy).find_period().elements
    assert middle in text
    assert text.endswith(end)


def test_each_point_is_traced_to_its_file():
    time, band = np.array([5.0, 1, 1, 3]), np.array(["g", "g", "r", "g"])
    sources = Sources(("a", "b", "c"), time, band, np.array([2, 0, 1, 0]))
    assert sources.at(np.array([1, 3 + 1e-9, 5 - 1e-9]), "g").tolist() == [0, 0, 2]
    assert sources.at(np.array([1.0]), "r").tolist() == [1]
