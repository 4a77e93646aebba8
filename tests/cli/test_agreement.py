"""``find`` and ``batch`` give the same answer on the same rows."""

import json

import numpy as np
import pandas as pd
import pytest
from astropy.coordinates import EarthLocation, SkyCoord
from astropy.table import Table
from astropy.time import Time
from astropy.utils import iers
from survey_stars import FAST_FLAGS, long_table

from astropy_ce.cli import main


def survey():
    """Two stars as ATLAS gives them: two bands, a change of template, flags, a gap and a stray."""
    frame = long_table(2).to_pandas().set_axis(["star", "MJD", "uJy", "duJy"], axis=1)
    frame["MJD"] -= 598
    frame["uJy"] += 5 * (frame["MJD"] > 58417)
    frame["F"] = np.resize(["c", "o"], 160)
    frame["err"] = (frame.index % 40 == 0).astype(int)
    frame.loc[90, "uJy"], frame.loc[91, "MJD"] = np.nan, 5840.0
    return frame.sample(frac=1, random_state=0)


def nested(frame, path):
    frame.groupby("star").agg(list).reset_index().to_parquet(path)


WRITERS = {
    "csv": lambda frame, path: frame.to_csv(path, index=False, sep=";", decimal=","),
    "parquet": lambda frame, path: frame.to_parquet(path),
    "fits": lambda frame, path: Table.from_pandas(frame).write(path),
    "ecsv": lambda frame, path: Table.from_pandas(frame).write(path),
    "json": lambda frame, path: frame.to_json(path, orient="records", lines=True),
    "xlsx": lambda frame, path: frame.to_excel(path, index=False),
    "nested": nested,
}


@pytest.mark.parametrize(
    ("kind", "flags"),
    [*((kind, []) for kind in WRITERS), ("csv", ["--keep-flagged", "--band", "c"])],
)
def test_find_and_batch_agree(tmp_path, capsys, kind, flags):
    frame, flags = survey(), [*FAST_FLAGS, *flags]
    both, one = (tmp_path / f"{name}.{kind}" for name in ("both", "one"))
    WRITERS[kind](frame, both)
    WRITERS[kind](frame[frame["star"] == "0001"], one)
    assert main(["find", str(both), "--id", "0001", "--json", "--threads", "1", *flags]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["n_dropped"] >= 2
    for source in ([str(both), "--id-column", "star"], [str(one)]):
        output = tmp_path / "out.ecsv"
        assert main(["batch", *source, "-o", str(output), "-qj1", "--overwrite", *flags]) == 0
        row = Table.read(output)[-1]
        for name in ("period_days", "period_error_days", "false_alarm_probability"):
            assert row[name] == pytest.approx(found[name], rel=1e-9, abs=0)
        assert row["n_points"] + row["n_dropped"] == found["n_points"] + found["n_dropped"] == 80
        assert row["notes"] == "; ".join(found["notes"])


def both_commands(tmp_path, capsys, frame, *flags):
    """The report of ``find``, and the rows of ``batch`` on the file and on it as a long table."""
    frame.assign(star="a").to_csv(path := tmp_path / "a.csv", index=False)
    assert main(["find", str(path), "--json", *flags]) == 0
    rows = []
    for long in ([], ["--id-column", "star"]):
        output = tmp_path / "out.ecsv"
        assert (
            main(["batch", str(path), *long, "-o", str(output), "-qj1", "--overwrite", *flags]) == 0
        )
        rows += Table.read(output)
    found = json.loads(capsys.readouterr().out)
    assert [row["period_days"] for row in rows] == pytest.approx([found["period_days"]] * 2, 1e-9)
    return found


def test_both_take_velocities_by_instrument(tmp_path, capsys):
    rng = np.random.default_rng(0)
    t, tel = np.sort(rng.uniform(0, 1500, 80)), rng.choice(["a", "b"], 80)
    value = 0.05 * np.sin(2 * np.pi * t / 111.4) + 30 * (tel == "a") + rng.normal(0, 0.005, 80)
    frame = pd.DataFrame({"bjd": 2455000 + t, "value": value, "tel": tel})
    found = both_commands(tmp_path, capsys, frame, "--y-kind", "velocity")
    assert found["period_days"] == pytest.approx(111.4, rel=0.01)


def test_both_go_to_the_barycentre_unless_told_not_to(tmp_path, capsys):
    mjd = (59280.1 + np.array([0, 3, 8, 13, 19, 24, 30])[:, None] + np.arange(60) / 400).ravel()
    with iers.conf.set_temp("auto_download", False):
        time = Time(mjd, format="mjd", location=EarthLocation(0, 0, 0, unit="m"))
        bjd = (time.tdb + time.light_travel_time(SkyCoord(90, 23, unit="deg"))).mjd
    mag = (
        12 + 0.1 * np.sin(2 * np.pi * bjd / 0.0612) + np.random.default_rng(0).normal(0, 0.01, 420)
    )
    frame = pd.DataFrame({"mjd": mjd, "mag": mag, "ra": 90.0, "dec": 23.0})
    for flags, system, is_right in [
        ([], "BJD_TDB", True),
        (["--no-barycentric"], "JD_UTC", False),
        (["--time-system", "HMJD"], "BJD_TDB", False),
    ]:
        found = both_commands(tmp_path, capsys, frame, *flags)
        errors = abs(found["period_days"] - 0.0612) / found["period_error_days"]
        assert (found["time_system"], errors < 3) == (system, is_right)


def test_both_take_a_unit_of_time(tmp_path, capsys):
    t = np.arange(0, 14401, 10)
    flux = 100 + np.sin(2 * np.pi * t / 215.2) + np.random.default_rng(0).normal(0, 0.3, t.size)
    frame = pd.DataFrame({"time": t, "flux": flux})
    found = both_commands(tmp_path, capsys, frame, "--time-unit", "s", "--no-doubling")
    assert 86400 * found["period_days"] == pytest.approx(215.2, rel=1e-3)
