"""One call of a command, in a form that can be made again."""

from dataclasses import dataclass

from . import _native
from ._scenario import Scenario
from ._settings import Settings
from ._types import Path
from ._watcher import Watcher


@dataclass(frozen=True)
class Request:
    command: str
    scenario: Scenario | None
    settings: Settings
    out: Path | None

    def run(self, watcher: Watcher) -> _native.Output:
        words, _kept_while_read = self.settings.open()
        loaded = None if self.scenario is None else self.scenario._load()
        return _native.run(self.command, loaded, words, self.out, watcher)
