"""Edge lists: from, to, length, and optionally demand, required, oneway, name and class."""

from collections.abc import Sequence
from pathlib import Path

from ladenroute.model.columns import EDGE_LIST
from ladenroute.model.options import ReadOptions, named_columns
from ladenroute.model.survey import Survey, survey_of
from ladenroute.readers import delimited, workbook
from ladenroute.readers.table import Grid, best_headings, read_table
from ladenroute.readers.text import TextFile


def recognises(file: TextFile) -> bool:
    return best_headings(delimited.grids_of(file), EDGE_LIST, {}).found >= 2


def read(source: TextFile | Path, options: ReadOptions) -> Survey:
    """A path is a workbook's."""
    if isinstance(source, TextFile):
        return _read(delimited.grids_of(source), source.name, options)
    return _read(workbook.grids_of(source, options.get("sheet")), str(source), options)


def _read(grids: Sequence[Grid], name: str, options: ReadOptions) -> Survey:
    named = named_columns(options)
    headings = best_headings(grids, EDGE_LIST, named)
    rows, facts, units, notes = read_table(headings, EDGE_LIST, named, options.get("decimal"))
    return survey_of(rows, name=name, notes=notes, facts=facts, units=units)
