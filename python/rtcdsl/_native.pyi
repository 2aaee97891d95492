"""The extension module, built from python/src. It is private: use the package `rtcdsl`."""

import os
from typing import TypeAlias, final

__all__ = ["Inputs", "Project", "Table", "__version__", "calculate", "run_command"]
__version__: str

# As the command prints them, and as JSON.
_Diagnostics: TypeAlias = tuple[str, str]
# The values of `--only`, `--worst-by` and `--columns`.
_Selection: TypeAlias = tuple[list[tuple[str, str]], list[str], list[str]]

@final
class Inputs:
    def __new__(
        cls,
        paths: list[str | os.PathLike[str]],
        amendments: list[str],
        settings: list[str],
        tables: list[tuple[str, list[str], list[list[str | float | None]]]],
        mode: str | None,
        edition: str | None,
    ) -> Inputs: ...

@final
class Project:
    def __new__(cls, inputs: Inputs) -> Project: ...
    def warnings(self) -> _Diagnostics: ...
    def analyses(self) -> list[str]: ...
    def evaluate(
        self, analysis: str | None, vary: list[str], jobs: int | None, selection: _Selection
    ) -> tuple[Table, _Diagnostics]: ...
    def solve(
        self, name: str, over: str | None, analysis: str | None, selection: _Selection
    ) -> tuple[Table, _Diagnostics]: ...
    def explain(
        self, analysis: str | None, vary: list[str], case: str | None, row: int | None, depth: int
    ) -> tuple[tuple[str, str], _Diagnostics]: ...
    def plot(
        self,
        analysis: str | None,
        vary: list[str],
        y: list[str],
        x: str | None,
        only: list[tuple[str, str]],
        title: str,
    ) -> tuple[str, _Diagnostics]: ...
    def report(
        self,
        analyses: list[str],
        vary: list[str],
        heading: tuple[str | None, str | None, str | None],
        selection: _Selection,
    ) -> tuple[str, _Diagnostics]: ...

@final
class Table:
    def __len__(self) -> int: ...
    def columns(self) -> str: ...
    def provenance(self) -> str: ...
    def omission(self) -> str | None: ...
    def status_counts(self) -> list[tuple[str, int]]: ...
    def values(self, column: int, count: int) -> list[float | bool | str | None]: ...
    def numbers(self, column: int) -> bytearray: ...
    def texts(self, column: int) -> tuple[list[str], bytearray]: ...
    def arrow_stream(self) -> object: ...

def calculate(inputs: Inputs, expression: str) -> tuple[str, _Diagnostics]: ...
def run_command(arguments: list[str]) -> int: ...
