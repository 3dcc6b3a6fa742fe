"""Keywords as the text that the library's settings read."""

import difflib
import os
from collections.abc import Iterable, Mapping
from datetime import timedelta
from typing import Any

import numpy as np

from . import _data, _native

#: The keywords that hold the sites, whose coordinate system arrays and shapes share.
SITES = ("sites", "file")


def takes_data(parameter: _native.Parameter) -> bool:
    return parameter.placeholder.endswith("FILE")


def _is_path(value: Any) -> bool:
    return isinstance(value, str | bytes | os.PathLike)


def _is_several(value: Any) -> bool:
    return isinstance(value, Iterable) and not _is_path(value) and getattr(value, "ndim", 1) > 0


def text(value: Any) -> str:
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if _is_path(value):
        return os.fsdecode(value)
    if isinstance(value, timedelta):
        return str(value.total_seconds())
    if isinstance(value, range) and len(value) > 2 and value.step > 0:
        return f"{value.start}..{value[-1]}" + (f":{value.step}" if value.step > 1 else "")
    if hasattr(value, "to_wkt") and hasattr(value, "to_epsg"):
        return _data.crs_text(value)
    return ",".join(text(item) for item in value) if _is_several(value) else str(value)


def _repeated(value: Any) -> list[str]:
    """A list gives the flag once for each item, and a mapping once for each column to filter by."""
    if not isinstance(value, Mapping):
        return [text(item) for item in value] if _is_several(value) else [text(value)]
    lists = {name: wanted if _is_several(wanted) else [wanted] for name, wanted in value.items()}
    return [f"{name}=" + ",".join(str(it).replace(",", "\\,") for it in wanted) for name, wanted in lists.items()]


def _unknown(name: str, parameters: Iterable[str]) -> TypeError:
    (nearest,) = difflib.get_close_matches(name, [*parameters, "out", "threads", "quiet"], n=1, cutoff=0)
    return TypeError(f"there is no keyword '{name}'; the nearest is `{nearest}`")


class Settings:
    """The keywords of one call, with copies of the data that they hold. It pickles."""

    def __init__(
        self, parameters: Mapping[str, _native.Parameter], keywords: Mapping[str, Any], sites_crs: str | None = None
    ) -> None:
        self.sites_crs = sites_crs
        self._words: list[tuple[str, str]] = []
        self._held: dict[str, _data.Held] = {}
        if keywords.get("crs") is not None:
            self.sites_crs = text(keywords["crs"])
        for name in sorted(keywords, key=lambda name: name not in SITES):
            parameter, value = parameters.get(name), keywords[name]
            if parameter is None:
                raise _unknown(name, parameters)
            if value is None:
                continue
            if takes_data(parameter) and not _is_path(value):
                self._hold(name, value)
            else:
                self._words += [(name, word) for word in (_repeated(value) if parameter.is_repeated else [text(value)])]

    def _hold(self, name: str, data: Any) -> None:
        # A .prj file is known only to the setting that names it.
        is_file = self.sites_crs is not None and os.path.isfile(self.sites_crs)
        held = self._held[name] = _data.hold(name, data, None if is_file else self.sites_crs)
        if name in SITES and self.sites_crs is None:
            self.sites_crs = held.crs or ("planar" if _data.is_bare(data) else None)

    def open(self) -> tuple[list[tuple[str, str]], list[_native.MemoryFile]]:
        """The words, and the files in memory that they name. Those must be kept while they are read."""
        files = {name: held.open(name) for name, held in self._held.items()}
        return self._words + [(name, file.path) for name, file in files.items()], list(files.values())
