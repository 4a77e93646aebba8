"""Sphinx directives that write the manual's reference tables from the package's own records.

Each directive turns one of the package's lists into a table, so that a new archive, option, column
or term appears in the manual without anyone having to remember it.
"""

import argparse
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby

from docutils import nodes
from sphinx.util.docutils import SphinxDirective

from astropy_ce import cli
from astropy_ce.io.archives import ARCHIVES
from astropy_ce.io.archives.description import Archive
from astropy_ce.search.choose.terms import TERMS
from astropy_ce.survey.columns import FIELDS

TYPE_NAMES = {str: "text", float: "float64", int: "int64", bool: "bool"}


class GeneratedTable(SphinxDirective):
    """A subclass gives the ``header``, the ``widths`` in percent, and `rows` of reST."""

    header: tuple[str, ...]
    widths: str

    def rows(self) -> Iterable[Sequence[str]]:
        raise NotImplementedError

    def run(self) -> list[nodes.Node]:
        lines = [".. list-table::", "   :header-rows: 1", f"   :widths: {self.widths}", ""]
        for first, *others in [self.header, *self.rows()]:
            lines += [f"   * - {first}", *(f"     - {cell}" for cell in others)]
        return self.parse_text_to_nodes("\n".join(lines))


class ColumnsTable(GeneratedTable):
    """The columns of a batch's output."""

    header, widths = ("Column", "Type", "Meaning"), "33 12 55"

    def rows(self):
        return [(f"``{f.name}``", TYPE_NAMES[f.type], f.description) for f in FIELDS]


class TermsTable(GeneratedTable):
    """The terms whose weighted sum chooses the period, under the name of each group."""

    header, widths = ("Term", "Fits", "What it measures"), "30 18 52"

    def rows(self):
        for group, terms in groupby(TERMS, key=lambda term: term.group):
            yield f"**The {group}**", "", ""
            for term in terms:
                yield f"``{term.name}``", listed(term.shapes), " ".join(term.meaning.split())


class OptionsTable(GeneratedTable):
    """A command's own options, or with ``shared`` those that ``find`` and ``batch`` both have."""

    required_arguments = 1
    header, widths = ("Option", "Meaning"), "40 60"

    def rows(self):
        (commands,) = (a.choices for a in cli._parser()._actions if isinstance(a.choices, dict))
        rows = {name: option_rows(parser) for name, parser in commands.items()}
        shared = [row for row in rows["find"] if row in rows["batch"]]
        (name,) = self.arguments
        if name == "gallery":
            shared = rows["batch"]
        return shared if name == "shared" else [row for row in rows[name] if row not in shared]


def option_rows(parser: argparse.ArgumentParser) -> list[tuple[str, str]]:
    rows = []
    for action in parser._actions:
        if action.dest == "help":
            continue
        value = "" if action.nargs == 0 else action.metavar or action.dest.upper()
        value = value if isinstance(value, str) else " ".join(value)
        usage = f"{', '.join(action.option_strings)} {value}".strip()
        meaning = action.help % vars(action)
        choices = f" It is one of {literals(action.choices)}." if action.choices else ""
        rows.append((f"``{usage}``", f"{meaning[0].upper()}{meaning[1:]}.{choices}"))
    return rows


class ArchivesTable(GeneratedTable):
    """A row for each archive, however many layouts it has."""

    header = ("Archive", "Best times", "Values read", "Reasons to drop a row", "Zero point by")
    widths = "15 13 26 32 14"

    def rows(self):
        in_order = sorted(ARCHIVES, key=lambda archive: archive.name.lower())
        for name, group in groupby(in_order, key=lambda archive: archive.name):
            layouts = list(group)
            clocks = [each.clocks[0] for each in layouts if each.clocks]
            yield (
                name,
                listed(replace(c, seen_from=c.seen_from or "Earth").system.name for c in clocks),
                literals(default_values(layouts[0])),
                listed(reason for each in layouts for reason in reasons_to_drop(each)),
                listed(each.groups.name for each in layouts if each.groups),
            )


def default_values(archive: Archive) -> list[str]:
    """The columns that are read unless the user names another. Bands are read together."""
    series = [each for each in archive.series if each.band or each.suits] or archive.series[:1]
    return [each.value.split("|")[0] for each in series]


def reasons_to_drop(archive: Archive) -> list[str]:
    cuts = [*archive.cuts, *archive.mask, *(archive.series[0].cuts if archive.series else ())]
    placeholders = " or ".join(str(value) for value in archive.missing)
    return [cut.reason for cut in cuts] + [f"a value of {placeholders}"] * bool(placeholders)


def listed(items: Iterable[str]) -> str:
    return ", ".join(dict.fromkeys(items))


def literals(items: Iterable[str]) -> str:
    return listed(f"``{item}``" for item in items)


def setup(app):
    app.add_directive("archives-table", ArchivesTable)
    app.add_directive("columns-table", ColumnsTable)
    app.add_directive("options-table", OptionsTable)
    app.add_directive("terms-table", TermsTable)
    return {"parallel_read_safe": True}
