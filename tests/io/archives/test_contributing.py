"""The archive that CONTRIBUTING.md adds as its example works as it says."""

import importlib
import re
import sys
import textwrap
from pathlib import Path

import numpy as np
import pytest

from astropy_ce.io import archives, from_table
from astropy_ce.io.columns import layout

GUIDE = Path(__file__).parents[3] / "CONTRIBUTING.md"


@pytest.mark.skipif(not GUIDE.is_file(), reason="the guide is not installed")
def test_one_new_file_adds_an_archive(tmp_path, monkeypatch):
    example = re.search(r"## Adding an archive.*?```python\n(.*?) *```", GUIDE.read_text(), re.S)[1]
    (tmp_path / "my_survey.py").write_text(textwrap.dedent(example))
    monkeypatch.setattr(archives, "__path__", [*archives.__path__, str(tmp_path)])
    importlib.invalidate_caches()
    monkeypatch.setattr(layout, "ARCHIVES", archives.load_archives())
    del sys.modules[f"{archives.__name__}.my_survey"]

    camera = np.arange(40) % 2
    table = {"obs_mjd": 59000 + np.arange(40.0), "psf_mag": 15.0 + camera, "camera_id": camera}
    table |= {"psf_sigma": np.full(40, 0.1), "seeing": np.r_[4, np.ones(39)]}
    table["psf_mag"][1] = -1
    star = from_table(table)
    assert (star.archive, star.time_system, star.error[0]) == ("My Survey", "JD_TAI", 0.1)
    assert star.dropped == {"placeholder value": 1, "poor seeing": 1}
    assert np.ptp(star.value - star.offset) == 0
