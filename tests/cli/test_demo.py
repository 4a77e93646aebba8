import re

import pytest

from astropy_ce.cli import main


def test_prints_both_periods_and_saves_a_plot(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["demo"]) == 0
    true, found = map(float, re.findall(r"period: +([\d.]+)", capsys.readouterr().out))
    assert found == pytest.approx(true, rel=1e-4)
    assert (tmp_path / "astropy_ce_demo.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(["--period", "0"], "period"), (["--seed", "-1"], "seed"), (["--plot", "no/a.png"], "a.png")],
)
def test_bad_arguments_get_one_line(tmp_path, monkeypatch, capsys, arguments, cause):
    monkeypatch.chdir(tmp_path)
    assert main(["demo", *arguments]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
