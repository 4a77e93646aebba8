"""Saving the tables of ``astropy-ce find``, in the format that the file's name gives."""

from typing import TYPE_CHECKING

from ..runtime.outputs import Output

if TYPE_CHECKING:
    from astropy.table import QTable, Table

# Any other name gets a table separated by spaces.
FORMATS = {
    ".csv": "ascii.csv",
    ".ecsv": "ascii.ecsv",
    ".tsv": "ascii.tab",
    ".fits": "fits",
    ".vot": "votable",
    ".parquet": "parquet",
    ".tex": "ascii.latex",
}


def save(table: "QTable", output: Output) -> None:
    format = FORMATS.get(output.path.suffix.lower(), "ascii.basic")
    with output.writing() as draft:
        (_typeset(table) if format == "ascii.latex" else table).write(draft, format=format)


def _typeset(table: "QTable") -> "Table":
    """Each value with its error in one cell, and no underscore for LaTeX to trip on."""
    import numpy as np
    from astropy.table import Column, Table

    from ..views.numbers import with_error

    columns = []
    for name in (name for name in table.colnames if not name.endswith("_error")):
        values = np.asarray(table[name]).tolist()
        if f"{name}_error" in table.colnames:
            texts = map(with_error, values, np.asarray(table[f"{name}_error"]).tolist())
            cells = [text.replace("+/-", r"$\pm$") for text in texts]
        else:
            cells = [
                f"{x:.{0 if x > 100 else 2}f}" if isinstance(x, float) else str(x) for x in values
            ]
        cells = [cell.replace("_", " ") for cell in cells]
        columns.append(Column(cells, name.replace("_", " "), str, unit=table[name].unit))
    return Table(columns)
