"""Converts Python values to the inputs of the engine: settings as text, and tables as rows of cells."""

import math
import numbers
import os
import sys
from collections.abc import Iterable, Mapping
from typing import Any

from . import _native

StrPath = str | os.PathLike[str]
Setting = str | float | bool
Cell = str | float | None
Only = Mapping[str, Setting | Iterable[Setting]]


def inputs(
    paths: Iterable[StrPath],
    amendments: StrPath | Iterable[StrPath],
    settings: Mapping[str, Setting] | None,
    tables: Mapping[str, object] | None,
    mode: str | None,
    edition: str | None,
) -> _native.Inputs:
    if isinstance(amendments, str | os.PathLike):
        amendments = [amendments]
    return _native.Inputs(
        list(paths),
        [os.fspath(amendment) for amendment in amendments],
        [f"{name}={expression(value)}" for name, value in (settings or {}).items()],
        [(name, *_headings_and_rows(name, table)) for name, table in (tables or {}).items()],
        mode,
        edition,
    )


def expression(value: object) -> str:
    """A value as the rule language writes it."""
    if isinstance(value, bool) or type(value).__name__ in ("bool", "bool_"):
        return "true" if value else "false"
    return str(value)


def variations(vary: Mapping[str, str | Iterable[Setting]] | None) -> list[str]:
    """The values of `--vary`. A string is a range or a list as written; anything else is iterated."""
    return [
        f"{name}={values}" if isinstance(values, str) else f"{name}=[{', '.join(map(expression, values))}]"
        for name, values in (vary or {}).items()
    ]


def names(given: str | Iterable[str]) -> list[str]:
    """One name or several, as a list."""
    return [given] if isinstance(given, str) else list(given)


def cells(only: Only | None) -> list[tuple[str, str]]:
    """The values of `--only`. A list gives alternatives for its column."""
    return [
        (column, expression(cell))
        for column, wanted in (only or {}).items()
        for cell in (wanted if isinstance(wanted, Iterable) and not isinstance(wanted, str) else [wanted])
    ]


def _headings_and_rows(name: str, table: Any) -> tuple[list[str], list[list[Cell]]]:  # noqa: ANN401
    columns: list[tuple[object, Any]]
    if hasattr(table, "reset_index") and hasattr(table, "columns"):
        # After set_index("name") the names are in the index, and must not be lost.
        levels = [level for level in table.index.names if level is not None and level not in table.columns]
        columns = list((table.reset_index(levels) if levels else table).items())
    elif hasattr(table, "get_columns"):
        columns = [(series.name, series) for series in table.get_columns()]
    elif hasattr(table, "column_names"):
        columns = [(heading, table.column(i).to_pylist()) for i, heading in enumerate(table.column_names)]
    elif isinstance(table, Mapping):
        columns = list(table.items())
    else:
        raise TypeError(f"the table {name!r} is a {type(table).__name__}; give a DataFrame or a dict of lists")
    for heading, values in columns:
        if not isinstance(heading, str):
            raise TypeError(f"the table {name!r} has the heading {heading!r}; give one string, as in 'offset (MHz)'")
        if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
            raise TypeError(f"the column {heading!r} of the table {name!r} is not a list")
    converted = [[_cell(value) for value in values] for _, values in columns]
    if len({len(column) for column in converted}) > 1:
        raise ValueError(f"the columns of the table {name!r} differ in length")
    return [str(heading) for heading, _ in columns], [list(row) for row in zip(*converted, strict=True)]


def _cell(value: object) -> Cell:
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        number = float(value)
        # NaN is how pandas marks an empty cell. An infinity goes on as text, for the reader to refuse.
        return None if math.isnan(number) else number if math.isfinite(number) else str(number)
    pandas = sys.modules.get("pandas")
    return None if pandas and (value is pandas.NA or value is pandas.NaT) else expression(value)
