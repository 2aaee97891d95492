"""The table that an evaluation gives."""

from __future__ import annotations

import html
import json
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from . import _native

if TYPE_CHECKING:
    import pandas as pd

Value = float | bool | str | None

_PREVIEW_ROWS = 20
_PREVIEW_CHARACTERS = 60


@dataclass(frozen=True)
class Column:
    """One column of results. `name` is its heading in CSV, and `label` its heading for people."""

    name: str
    label: str
    unit: str | None
    type: Literal["number", "bool", "text"]
    role: Literal["key", "value", "margin", "status", "remark"]
    description: str = ""


class Results:
    """Rows of results, stored by column.

    Polars, DuckDB and PyArrow read them directly, as in `polars.DataFrame(results)`.
    """

    def __init__(self, table: _native.Table) -> None:
        self._table = table
        self.columns: tuple[Column, ...] = tuple(Column(**column) for column in json.loads(table.columns()))

    @property
    def units(self) -> dict[str, str | None]:
        """The unit of each column, by name. For `value`, the unit varies and is in the column `unit`."""
        return {column.name: column.unit for column in self.columns}

    @property
    def provenance(self) -> dict[str, Any]:
        """What the results were calculated with: version, edition, digest of the rules, amendments and settings."""
        provenance: dict[str, Any] = json.loads(self._table.provenance())
        return provenance

    @property
    def omission(self) -> str | None:
        """How many rows `only` and `worst_by` leave out, and their statuses, in words."""
        return self._table.omission()

    def __len__(self) -> int:
        return len(self._table)

    def __getitem__(self, name: str) -> list[Value]:
        """One column as a list, with None for an empty cell."""
        names = [column.name for column in self.columns]
        if name not in names:
            raise KeyError(f"there is no column {name!r}; the columns are {', '.join(names)}")
        return self._table.values(names.index(name), len(self))

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """The Arrow PyCapsule interface. It lets a producer ignore the requested schema."""
        return self._table.arrow_stream()

    def to_pandas(self) -> pd.DataFrame:
        """A DataFrame with the columns of the CSV output, and their units in `attrs["units"]`.

        Its index counts from 0, and `Study.explain` from 1.
        """
        try:
            import numpy as np
            import pandas as pd
        except ImportError as missing:
            raise ImportError("to_pandas() needs pandas: run `pip install pandas`") from missing

        # pandas reads an Arrow stream only through PyArrow, so the same columns are passed as plain buffers.
        arrays: dict[str, Any] = {}
        for index, column in enumerate(self.columns):
            if column.type == "text":
                texts, codes = self._table.texts(index)
                distinct = pd.Series(texts, dtype=str).array
                arrays[column.name] = distinct.take(np.frombuffer(codes, np.int64), allow_fill=True)
            else:
                numbers = np.frombuffer(self._table.numbers(index), np.float64)
                is_bool = column.type == "bool"
                arrays[column.name] = pd.arrays.BooleanArray(numbers == 1, np.isnan(numbers)) if is_bool else numbers
        frame = pd.DataFrame(arrays, copy=False)
        frame.attrs["units"] = self.units
        return frame

    def __repr__(self) -> str:
        return f"<rtcdsl.Results: {self._summary()}>"

    def _repr_html_(self) -> str:
        shown = min(len(self), _PREVIEW_ROWS)
        columns = [self._table.values(index, shown) for index in range(len(self.columns))]
        names = "".join(f"<th>{html.escape(column.name)}</th>" for column in self.columns)
        units = "".join(f"<td>{html.escape(column.unit or '')}</td>" for column in self.columns)
        rows = "".join(
            f"<tr><th>{number}</th>{''.join(map(_html_cell, row))}</tr>"
            for number, row in enumerate(zip(*columns, strict=True), start=1)
        )
        rest = f". The first {shown} are shown." if shown < len(self) else ""
        return (
            f'<p>{html.escape(self._summary())}{rest}</p><table style="white-space: nowrap">'
            f"<thead><tr><th>row</th>{names}</tr><tr><td></td>{units}</tr></thead><tbody>{rows}</tbody></table>"
        )

    def _summary(self) -> str:
        """The counts of all rows, so that a preview of passing rows cannot hide a failure."""
        statuses = ", ".join(f"{count:,} {status}" for status, count in self._table.status_counts())
        rows = "1 row" if len(self) == 1 else f"{len(self):,} rows"
        counts = f"{rows}: {statuses}" if statuses else rows
        return f"{counts}; {self.omission}" if self.omission else counts


def _html_cell(value: Value) -> str:
    if isinstance(value, float):
        return f"<td>{value:.0f}</td>" if 1e5 <= abs(value) < 1e15 else f"<td>{value:.5g}</td>"
    text = "" if value is None else str(value)
    if len(text) > _PREVIEW_CHARACTERS:
        return f'<td title="{html.escape(text)}">{html.escape(text[:_PREVIEW_CHARACTERS])}…</td>'
    return f"<td>{html.escape(text)}</td>"
