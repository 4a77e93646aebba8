"""Which column is the time, the value and the error."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

_rng = np.random.default_rng(1)
T = np.round(2459000 + np.sort(_rng.uniform(0, 100, 60)), 5)
MAG, ERR = np.round(_rng.uniform([14, 0.01], [15, 0.05], (60, 2)), 3).T


def rows(form="{},{},{}"):
    return [form.format(*row, i=i) for i, row in enumerate(zip(T, MAG, ERR, strict=True))]


@pytest.mark.parametrize(
    ("lines", "options"),
    [
        (["a,b,c", *rows()], {"time_column": "A", "value_column": "b", "error_column": "3"}),
        (["t,mag_a,mag_b", *rows()], {"value_column": "mag_a", "error_column": "mag_b"}),
        (rows("{i} {} {} {}"), {"time_column": "2", "value_column": "col3"}),
        (rows("{1} {2} {0}"), {"time_column": "3"}),
    ],
)
def test_options_override_the_choice(read, lines, options):
    star = read(*lines, **options)
    assert_array_equal([star.time.value, star.value, star.error], [T, MAG, ERR])


def test_a_wrong_column_name_lists_the_right_ones(read):
    with pytest.raises(ValueError, match="no time column 'jd'; the columns are 'hjd', 'mag'"):
        read("hjd,mag,mag_err", *rows(), time_column="jd")
    with pytest.raises(ValueError, match="both the time and the value"):
        read("hjd,mag,mag_err", *rows(), time_column="mag")


def test_unnamed_values_are_flux_if_they_cannot_be_magnitudes(read):
    assert read(*rows("{} 10{}")).y_kind == "flux"
    assert read("1.1 0.99", "2.2 1.0", "3.3 1.01").y_kind == "flux"
