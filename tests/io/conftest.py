import pandas as pd
import pytest

from astropy_ce.io import read_light_curve


@pytest.fixture
def read(tmp_path):
    def read(*lines, **options):
        (tmp_path / "star").write_text("\n".join(lines) + "\n")
        return read_light_curve(tmp_path / "star", **options)

    return read


@pytest.fixture
def read_columns(read):
    """Read columns, given by name, from a CSV file."""
    return lambda columns, **options: read(pd.DataFrame(columns).to_csv(index=False), **options)
