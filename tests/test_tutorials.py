"""The tutorials that download real stars, run on local copies of those files."""

import doctest
import shutil
import urllib.request

import pytest


@pytest.mark.parametrize("name", ["survey_star", "pulsator", "catalogue"])
def test_a_tutorial_on_real_stars(name, real_data, request, tmp_path, monkeypatch):
    def copy(url, path):
        source = next((real_data / "files").glob(f"*/{url.rpartition('/')[2]}"))
        return shutil.copy(source, path), None

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(urllib.request, "urlretrieve", copy)
    failed, tried = doctest.testfile(
        str(request.config.rootpath / f"docs/tutorials/{name}.rst"),
        module_relative=False,
        optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE,
        encoding="utf-8",
    )
    assert not failed and tried > 10
