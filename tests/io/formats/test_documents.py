"""Workbooks, JSON, Feather and UCDs give what the CSV does, in any thread."""

import json
import sys
import warnings
import zipfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import openpyxl
import pandas as pd
import pytest
from astropy.table import Column, Table
from numpy.testing import assert_allclose, assert_array_equal

from astropy_ce.io import read_light_curve

_rng = np.random.default_rng(2)
FRAME = pd.DataFrame(
    {
        "mjd": np.sort(_rng.uniform(59000, 59100, 30)).round(5),
        "mag": _rng.uniform(14, 15, 30).round(3),
        "mag_err": _rng.uniform(0.01, 0.05, 30).round(3),
        "band": np.repeat(["g", "r"], 15),
    }
)
RECORDS = FRAME.to_dict("records")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "star"


def assert_is_the_frame(star):
    assert_allclose(np.c_[star.time.value, star.value, star.error], FRAME.iloc[:, :3], rtol=1e-14)
    assert_array_equal(star.band, FRAME["band"])


DOCUMENTS = {
    **{
        orient: FRAME.to_json(orient=orient)
        for orient in ("records", "columns", "index", "split", "table", "values")
    },
    "fenced": f"```json\n// my star\n{json.dumps(RECORDS)}\n```",
    "lines": FRAME.to_json(orient="records", lines=True),
    "lists": json.dumps({"name": "RR Lyr", **FRAME.to_dict("list")}, indent=1),
    "wrapped": json.dumps({"result": {"limits": [{"mjd": 1, "lim": 20}], "detections": RECORDS}}),
    "packets": json.dumps([{"objectId": "a", "candidate": record} for record in RECORDS]),
    "a star a record": json.dumps([{"id": "a", "lc": RECORDS}, {"id": "b", "lc": RECORDS[:9]}]),
    "by band": json.dumps(
        {band: rows.iloc[:, :3].to_dict("list") for band, rows in FRAME.groupby("band")}
    ),
    "TAP": json.dumps(
        {"metadata": [{"name": n} for n in FRAME], "data": FRAME.to_numpy().tolist()}
    ),
    "rows": json.dumps([list(FRAME), *FRAME.to_numpy().tolist()]),
}


@pytest.mark.parametrize("name", DOCUMENTS)
def test_json(read, name):
    assert_is_the_frame(read(DOCUMENTS[name]))


def test_json_keeps_long_ids_and_counts_nulls(read):
    rows = [{"id": 2**62 + 1, "mjd": 59000.5 + n, "mag": mag} for n, mag in enumerate([9, None])]
    star = read(json.dumps(rows))
    assert (star.id, star.dropped) == (str(2**62 + 1), {"no value": 1})


def test_json_dates_in_milliseconds(read):
    star = read('[{"date": 1577880000000, "mag": 9}, {"date": 1577901600000, "mag": 8}]')
    assert_array_equal(star.time.value, [2458850.0, 2458850.25])


def test_feather(path):
    FRAME.to_feather(path)
    assert_is_the_frame(read_light_curve(path))


def test_a_workbook_with_a_cover_sheet_a_title_and_a_margin(path):
    book = openpyxl.Workbook()
    book.active.append(["Observed with the 40 cm", 2024])
    sheet = book.create_sheet()
    for row in (["My star"], [], [None, *FRAME], *([None, *r] for r in FRAME.to_numpy().tolist())):
        sheet.append(row)
    book.save(path)
    assert_is_the_frame(read_light_curve(path))


@pytest.mark.parametrize("apart", [False, True])
def test_a_workbooks_dates(path, apart):
    dates = pd.Series(pd.to_datetime(FRAME["mjd"] - 40587, unit="D"))
    dates[0] = dates[0].normalize()
    book = openpyxl.Workbook()
    book.active.append(["Date", "Time", "Mag"] if apart else ["Date", "Mag"])
    for date, mag in zip(dates, FRAME["mag"], strict=True):
        book.active.append([date.date(), date.time(), mag] if apart else [date, mag])
    book.save(path)
    assert_allclose(read_light_curve(path).time.value[1:], FRAME["mjd"][1:] + 2400000.5, 0, 1e-7)


def test_other_spreadsheets_need_the_extra(path, monkeypatch):
    def cell(x):
        if isinstance(x, str):
            text = f"<text:p>{x}</text:p>"
            return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{x}"/>'

    rows = [list(FRAME), *FRAME.to_numpy().tolist()]
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    with zipfile.ZipFile(path, "w") as file:
        file.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        file.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        file.writestr("content.xml", f'<table:table table:name="a">{body}</table:table>')
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "python_calamine", None)
        with pytest.raises(ValueError, match=r'pip install "astropy_ce\[spreadsheets\]"'):
            read_light_curve(path)
    pytest.importorskip("python_calamine")
    assert_is_the_frame(read_light_curve(path))


def test_ucds_name_the_columns_whatever_their_names_suggest(path):
    def column(values, ucd):
        return Column(np.asarray(values.tolist()), meta={"ucd": ucd})

    columns = {
        "time": column(FRAME["mag"], "time.duration;obs.exposure"),
        "a": column(FRAME["mjd"], "time.epoch"),
        "mag": column(FRAME["mjd"], "phot.mag;stat.max"),
        "b": column(FRAME["mag"], "phot.mag;em.opt"),
        "c": column(FRAME["mjd"], "stat.error;pos.eq"),
        "d": column(FRAME["mag_err"], "stat.error;phot.mag"),
        "e": column(FRAME["band"], "instr.filter"),
    }
    Table(columns).write(str(path), format="votable")
    star = read_light_curve(path)
    assert_is_the_frame(star)
    assert (star.y_kind, star.notes) == ("magnitude", ())


def test_threads_leave_the_warning_filters_as_they_were(tmp_path):
    paths = [tmp_path / f"star.{suffix}" for suffix in ("csv", "ecsv", "fits", "vot")]
    for path in paths:
        Table.from_pandas(FRAME).write(path, format="votable" if path.suffix == ".vot" else None)
    before, interval = (list(warnings.filters), warnings.showwarning), sys.getswitchinterval()
    sys.setswitchinterval(1e-4)
    try:
        with ThreadPoolExecutor(4) as threads:
            stars = list(threads.map(read_light_curve, paths * 8))
    finally:
        sys.setswitchinterval(interval)
    assert (warnings.filters, warnings.showwarning) == before
    assert set(map(len, stars)) == {30}
