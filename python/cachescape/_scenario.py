"""Sites and clients that are read once, and asked many questions."""

from typing import TYPE_CHECKING, Any

from . import _native
from ._settings import Settings
from ._watcher import Repeater, Watcher

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._commands import _ScenarioKeywords

PARAMETERS = {parameter.name: parameter for parameter in _native.scenario_parameters()}


class Scenario:
    """Sites and clients, read and indexed once.

    It takes the keywords of `evaluate` that say where the sites and the clients come from, such as
    `sites`, `where`, `region` and `clients`. Give it to `evaluate`, `map`, `place` or `catalogue`
    in their place. It keeps every site and every column; `bbox` cuts a large file down.

    >>> street = Scenario(sites=[[0, 0], [2000, 0]], clients=[[500, 0], [1000, 0]])
    >>> evaluate(street, k=1, scheme="ideal", range=[700, 1200])["hit"]
    array([0.5, 1. ])
    """

    def __init__(
        self, *, threads: int | None = None, quiet: bool = False, **keywords: "Unpack[_ScenarioKeywords]"
    ) -> None:
        self._settings = Settings(PARAMETERS, keywords)
        self._loaded: _native.LoadedScenario | None = None
        with Watcher(threads, quiet) as watcher:
            self._load(watcher)

    def _load(self, watcher: Watcher | None = None) -> _native.LoadedScenario:
        """After pickling it is read again, but only once it is needed."""
        if self._loaded is None:
            words, self._files = self._settings.open()
            self._loaded = _native.load_scenario(words, watcher or Repeater(None, quiet=True))
        return self._loaded

    def __getstate__(self) -> dict[str, Any]:
        return {"_settings": self._settings, "_loaded": None}

    def __repr__(self) -> str:
        loaded = self._load()
        count = "" if loaded.site_count is None else f", {loaded.site_count} sites"
        return f"<cachescape.Scenario: {loaded.name}{count}>"
