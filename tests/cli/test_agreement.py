"""``find`` and ``batch`` give the same answer on the same rows."""

import json

import numpy as np
import pytest
from astropy.table import Table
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
