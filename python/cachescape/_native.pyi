from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

from ._watcher import Watcher

__all__ = [
    "VERSION",
    "LoadedScenario",
    "MemoryFile",
    "Output",
    "Parameter",
    "Table",
    "describe",
    "load_scenario",
    "main",
    "nearest",
    "run",
    "scenario_parameters",
    "study",
]

_Path: TypeAlias = str | PathLike[str]
_Words: TypeAlias = list[tuple[str, str]]
_Picture: TypeAlias = tuple[str, str, str | None, bytes | None]

VERSION: str

@final
class Parameter:
    name: str
    help: str
    placeholder: str
    choices: list[str]
    default: str | None
    is_switch: bool
    is_repeated: bool
    is_positional: bool

@final
class MemoryFile:
    @staticmethod
    def table(
        name: str,
        columns: list[tuple[str, NDArray[np.float64] | list[str]]],
        crs: str | None,
        positions: tuple[str, str] | None,
    ) -> MemoryFile: ...
    @staticmethod
    def text(name: str, text: str) -> MemoryFile: ...
    @property
    def path(self) -> str: ...

@final
class LoadedScenario:
    @property
    def name(self) -> str: ...
    @property
    def site_count(self) -> int | None: ...

@final
class Table:
    def __new__(cls, json: str) -> Table: ...
    def __getnewargs__(self) -> tuple[str]: ...
    def __len__(self) -> int: ...
    @property
    def columns(self) -> list[str]: ...
    def column(self, name: str) -> list[Any]: ...
    def text_cells(self, limit: int) -> list[list[str]]: ...

@final
class Output:
    def table(self) -> Table: ...
    def text_cells(self, limit: int) -> list[list[str]]: ...
    def pictures(self, watcher: Watcher) -> list[_Picture]: ...
    def save(self, out: _Path, png: bool, watcher: Watcher) -> list[Path]: ...

def main(arguments: list[str], launcher: list[str]) -> int: ...
def describe(name: str) -> tuple[str, list[Parameter], bool]: ...
def scenario_parameters() -> list[Parameter]: ...
def load_scenario(words: _Words, watcher: Watcher) -> LoadedScenario: ...
def run(name: str, scenario: LoadedScenario | None, words: _Words, out: _Path | None, watcher: Watcher) -> Output: ...
def study(
    file: _Path, out: _Path | None, seed: int | None, part: str | None, dry_run: bool, png: bool, watcher: Watcher
) -> tuple[Table, list[_Picture]]: ...
def nearest(
    sites: NDArray[np.float64], clients: NDArray[np.float64], k: int, watcher: Watcher
) -> tuple[NDArray[np.float64], NDArray[np.uint32]]: ...
