"""Loading a study, and what can be done with it."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal, TypeVar

from . import _native
from ._diagnostics import Diagnostic, parse, warn
from ._display import Derivation, Plot
from ._files import check_suffix, save
from ._inputs import Only, Setting, StrPath, cells, inputs, names, variations
from ._results import Results, Value

T = TypeVar("T")
Variations = Mapping[str, str | Iterable[Setting]]


def load(
    *paths: StrPath,
    amendments: StrPath | Iterable[StrPath] = (),
    settings: Mapping[str, Setting] | None = None,
    tables: Mapping[str, object] | None = None,
    mode: Literal["compact", "detailed"] | None = None,
    edition: str | None = None,
) -> "Study":
    """Reads and checks a study.

    Args:
        paths: As on the command line: the folder of a rule book, if any, then scenarios and tables.
        amendments: As `--with`: the names of built-in amendments, or paths.
        settings: As `--set`, such as `{"noise_limit": "800 pW0p", "home_tv.downlink_dish": "0.8 m"}`.
        tables: DataFrames or dicts of lists, by name. Each is read as a CSV file of that name would be.
        mode: Overrides the mode of every case.
        edition: The edition of the built-in rule book, such as "0.1".

    Raises:
        Error: With every error that was found.
    """
    study = Study(_native.Project(inputs(paths, amendments, settings, tables, mode, edition)))
    warn(study._project.warnings()[0], study.warnings)
    return study


class Study:
    """A rule book with its scenarios and tables, read and checked. `load` creates it.

    Without `analysis`, a method works on the cases and network studies, or else on the only analysis in the user's
    files. `vary` repeats the run for each value, as in `{"noise_limit": "400 pW0p to 800 pW0p step 100 pW0p"}`.
    `only`, `worst_by` and `columns` are the flags of those names, as in `only={"status": "fail"}`.
    """

    def __init__(self, project: _native.Project) -> None:
        self._project = project
        self.warnings: tuple[Diagnostic, ...] = parse(project.warnings()[1])

    @property
    def analyses(self) -> list[str]:
        """The names that `analysis` accepts."""
        return self._project.analyses()

    def evaluate(
        self,
        analysis: str | None = None,
        *,
        vary: Variations | None = None,
        jobs: int | None = None,
        only: Only | None = None,
        worst_by: str | Iterable[str] = (),
        columns: str | Iterable[str] = (),
    ) -> Results:
        """Calculates every row, on `jobs` threads or on all cores."""
        if jobs is not None and jobs < 1:
            raise ValueError("jobs must be 1 or more")
        selection = (cells(only), names(worst_by), names(columns))
        return Results(self._checked(self._project.evaluate(analysis, variations(vary), jobs, selection)))

    def solve(
        self,
        name: str,
        *,
        over: str | None = None,
        analysis: str | None = None,
        only: Only | None = None,
        worst_by: str | Iterable[str] = (),
        columns: str | Iterable[str] = (),
    ) -> Results:
        """Finds where the margin reaches 0 dB.

        `name` is "offset", "c_i", "c_n" or "separation"; or a setting or "RECORD.FIELD", with a range such as
        `over="0.6 m to 3 m"`.
        """
        selection = (cells(only), names(worst_by), names(columns))
        return Results(self._checked(self._project.solve(name, over, analysis, selection)))

    def explain(
        self,
        row: int | None = None,
        *,
        case: str | None = None,
        analysis: str | None = None,
        vary: Variations | None = None,
        depth: int = 0,
    ) -> Derivation:
        """One row as a worked calculation; by default, the row with the worst margin.

        `row` counts from 1, within `case` if that is given. `depth` opens more levels than fit in 80 lines.
        """
        if row is not None and row < 1:
            raise ValueError("rows count from 1: add 1 to the index of a DataFrame")
        return Derivation(*self._checked(self._project.explain(analysis, variations(vary), case, row, depth)))

    def plot(
        self,
        y: str | Iterable[str] = (),
        *,
        x: str | None = None,
        only: Only | None = None,
        title: str = "",
        analysis: str | None = None,
        vary: Variations | None = None,
    ) -> Plot:
        """Draws the columns `y` (by default the margin) against `x`, for the rows that have the cells in `only`."""
        return Plot(self._checked(self._project.plot(analysis, variations(vary), names(y), x, cells(only), title)))

    def report(
        self,
        path: StrPath,
        *,
        title: str | None = None,
        author: str | None = None,
        date: str | None = None,
        analysis: str | Iterable[str] = (),
        vary: Variations | None = None,
        only: Only | None = None,
        worst_by: str | Iterable[str] = (),
        columns: str | Iterable[str] = (),
    ) -> None:
        """Writes the HTML report, whole or not at all. `analysis` names one or more analyses to include."""
        check_suffix(path, ".html")
        selection = (cells(only), names(worst_by), names(columns))
        page = self._project.report(names(analysis), variations(vary), (title, author, date), selection)
        save(path, ".html", self._checked(page))

    def _checked(self, outcome: tuple[T, tuple[str, str]]) -> T:
        """Issues the warnings of a run, such as the rows that could not be calculated, and gives its result."""
        result, (text, encoded) = outcome
        diagnostics = parse(encoded)
        if not set(diagnostics) <= set(self.warnings):
            warn(text, diagnostics, depth=2)
        return result

    def __repr__(self) -> str:
        return f"<rtcdsl.Study; analyses: {', '.join(self.analyses) or 'none'}>"


@dataclass(frozen=True)
class Answer:
    """The value of an expression. A list or a record is given as text."""

    value: Value
    unit: str | None
    text: str
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return "\n".join([self.text, *(f"note: {note}" for note in self.notes)])


def calc(
    expression: str,
    *paths: StrPath,
    amendments: StrPath | Iterable[StrPath] = (),
    settings: Mapping[str, Setting] | None = None,
    edition: str | None = None,
) -> Answer:
    """Calculates `EXPRESSION` or `EXPRESSION in UNIT`. Without `in`, the value is in its base unit, such as Hz."""
    encoded, (text, diagnostics) = _native.calculate(
        inputs(paths, amendments, settings, None, None, edition), expression
    )
    warn(text, parse(diagnostics))
    answer = json.loads(encoded)
    return Answer(answer["value"], answer["unit"], answer["text"], tuple(answer["notes"]))
