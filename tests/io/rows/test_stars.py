"""One star or many, from ids or positions."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from astropy_ce.io import from_table, read_light_curve

_rng = np.random.default_rng(0)
N = 120
ROWS = {"mjd": np.sort(_rng.uniform(58000, 58300, N)), "mag": _rng.uniform(14, 15, N)}
WHICH = np.arange(N) % 3
ARCSEC = 1 / 3600


def at(east, north=0.0, scatter=0.3):
    ra, dec = _rng.normal(0, scatter * ARCSEC, (2, N))
    return {"ra": (ra + east * ARCSEC) % 360, "dec": dec + north * ARCSEC}


SEVERAL = {
    "close neighbours": ROWS | at(10 * WHICH),
    "one after another": ROWS | at(0, 3600 * np.sort(WHICH)),
    "in one night": ROWS | at(100 * WHICH) | {"mjd": 58000 + np.arange(N) // 3 / 400},
    "sexagesimal": ROWS | {"RA": [f"10:0{n}:00.0" for n in WHICH], "Dec": ["-00:30:00"] * N},
}
ONE = {
    "on the meridian": ROWS | at(0),
    "poor astrometry": ROWS | at(50, scatter=4),
    "a few bad positions": ROWS | at(30 * (np.arange(N) < 2)),
    "an asteroid": ROWS | at(900 * (ROWS["mjd"] - 58000)),
    "an asteroid, placed once a night": ROWS
    | at(900 * (np.arange(N) // 10))
    | {"mjd": 58000 + np.arange(N) // 10 + np.arange(N) % 10 / 40},
}


@pytest.mark.parametrize("name", SEVERAL)
def test_rows_at_several_places_are_refused(name):
    with pytest.raises(ValueError, match=r"the rows are 3 objects.*--id-column none"):
        from_table(SEVERAL[name])
    assert len(from_table(SEVERAL[name], id_column="none")) == N


@pytest.mark.parametrize("name", ONE)
def test_one_object_may_scatter_or_move(name):
    assert len(from_table(ONE[name])) == N


def test_a_star_is_chosen_by_its_place_or_by_a_column_that_agrees():
    table = ROWS | at(36 + 36 * WHICH, 36, scatter=0)
    assert_array_equal(from_table(table, id="0.0200+0.0100").value, ROWS["mag"][1::3])
    table |= {"frame_id": np.arange(N) // 2, "match_id": 70 + WHICH}
    with pytest.raises(ValueError, match=r"batch --id-column match_id: '70', '71', '72'"):
        from_table(table)
    assert_array_equal(from_table(table, id=72).value, ROWS["mag"][2::3])


@pytest.mark.parametrize(
    "name", ["KIC", "gaia_dr3_source_id", "Star No", "ps1_objid", "designation"]
)
def test_catalogues_ids_are_known(name):
    with pytest.raises(ValueError, match="names 3 stars"):
        from_table(ROWS | {name: WHICH})


@pytest.mark.parametrize(
    "id", [5707485527450614656.0, "5.707485527450615e+18", "5.70749E+18", np.float32(218795833)]
)
def test_ids_rounded_to_floats_are_noted(id):
    assert "rounded to floats" in from_table(ROWS | {"source_id": np.full(N, id)}).notes[0]


def test_exact_ids_draw_no_note_and_whole_floats_lose_their_point():
    assert not from_table(ROWS | {"source_id": np.full(N, 5707485527450614656)}).notes
    assert from_table(ROWS | {"source_id": 1.0 * WHICH}, id=2).notes == ()


def test_a_name_may_be_spaced_and_capitalised_in_several_ways():
    assert (
        len(from_table(ROWS | {"name": np.array(["RR Lyr", "RR\u00a0LYR", "rrlyr"])[WHICH]})) == N
    )


def test_a_real_table_of_many_objects_is_refused(real_data):
    with pytest.raises(ValueError, match="25 stars"):
        read_light_curve(real_data / "files/wise/many_objects.csv")
