"""The functions that call the library."""

import inspect
import operator
import textwrap
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._columns import as_array
from ._figure import Figure
from ._request import Request
from ._result import Result
from ._scenario import Scenario
from ._settings import Settings
from ._types import Path
from ._watcher import Watcher

#: The keywords of every command that are no settings, each with its default, its type and its help.
RUN_KEYWORDS = {
    "out": (None, "Path | None", "Where to save at once, as `Result.save` does"),
    "png": (False, "bool", "With `out`, write each plot as PNG too"),
    "threads": (None, "int | None", "Threads to use; results do not depend on it [default: all cores]"),
    "quiet": (False, "bool", "Show no progress bar"),
}
HELP_WIDTH = 100


def _help(parameter: _native.Parameter) -> str:
    choices = f" [one of: {', '.join(parameter.choices)}]" if parameter.choices else ""
    has_default = parameter.default is not None and not parameter.is_switch
    return parameter.help + choices + (f" [default: {parameter.default}]" if has_default else "")


def _docstring(summary: str, helps: dict[str, str], example: str) -> str:
    lines = [
        textwrap.fill(f"{name}: {text}", HELP_WIDTH, initial_indent=" " * 4, subsequent_indent=" " * 8)
        for name, text in helps.items()
    ]
    return "\n".join([f"{summary}.\n\n{inspect.cleandoc(example)}\n\nArgs:", *lines])


def command(name: str, function_name: str, example: str) -> Callable[..., Result]:
    """The function for a command of the library, with its signature and its help."""
    summary, listed, takes_scenario = _native.describe(name)
    parameters = {parameter.name: parameter for parameter in listed}
    first = "scenario" if takes_scenario else next((it.name for it in listed if it.is_positional), None)

    def call(*given: Any, **keywords: Any) -> Result:
        if given:
            if len(given) > 1 or first is None or first in keywords:
                raise TypeError(f"{function_name}() takes {f'one {first} and then ' if first else ''}only keywords")
            keywords[first] = given[0]
        scenario = keywords.pop("scenario", None) if takes_scenario else None
        if not isinstance(scenario, Scenario | None):
            raise TypeError("`scenario` must be a cachescape.Scenario; give a file or a frame as `sites`")
        out, png, threads, quiet = (keywords.pop(own, default) for own, (default, _, _) in RUN_KEYWORDS.items())
        if png and out is None:
            raise ValueError("`png` has no effect without `out`")
        if "seed" not in parameters:
            # As on the command line, a command that draws nothing takes a seed too.
            keywords.pop("seed", None)
        settings = Settings(parameters, keywords, scenario._settings.sites_crs if scenario else None)
        request = Request(name, scenario, settings, out)
        with Watcher(threads, quiet) as watcher:
            result = Result((request, request.run(watcher)), watcher)
        if out is not None:
            result.save(out, png=png)
        return result

    helps = {"scenario": "A kept `Scenario`, in place of the keywords for sites and clients"} if takes_scenario else {}
    helps |= {it.name: _help(it) for it in listed} | {own: text for own, (_, _, text) in RUN_KEYWORDS.items()}
    defaults = {it.name: False for it in listed if it.is_switch} | {own: it[0] for own, it in RUN_KEYWORDS.items()}
    kinds = {True: inspect.Parameter.POSITIONAL_OR_KEYWORD, False: inspect.Parameter.KEYWORD_ONLY}
    signature = [inspect.Parameter(own, kinds[own == first], default=defaults.get(own)) for own in helps]
    vars(call)["__signature__"] = inspect.Signature(signature, return_annotation=Result)
    call.__name__ = call.__qualname__ = function_name
    call.__module__, call.__doc__ = "cachescape", _docstring(summary, helps, example)
    return call


def study(
    file: Path,
    out: Path | None = None,
    *,
    seed: int | None = None,
    part: str | None = None,
    dry_run: bool = False,
    png: bool = False,
    threads: int | None = None,
    quiet: bool = False,
) -> Result:
    """Runs the cases of a study that the folder `out` lacks, and returns the rows of all that it has.

    >>> lines = ["command = 'eval'", "fixed.method = 'theory'", "sweep.range = [300, 700]"]
    >>> _ = pathlib.Path("ranges.toml").write_text("\\n".join(lines))
    >>> sorted(set(study("ranges.toml", "ranges")["range"].tolist()))
    [300.0, 700.0]

    Args:
        file: The study, in TOML.
        out: The folder for its cases and results.
        seed: The seed of cases that have none of their own.
        part: Such as "2/8", to do only that share of the cases.
        dry_run: Check the study and list its cases, without running any.
        png: Write each plot as PNG too.
        threads: Threads to use; results do not depend on it.
        quiet: Show no progress bar.
    """
    if seed is not None and not 0 <= seed < 2**64:
        raise ValueError(f"`seed` must be a whole number of 0 or more, not {seed}")
    with Watcher(threads, quiet) as watcher:
        table, pictures = _native.study(file, out, seed, part, dry_run, png, watcher)
    return Result((table, [Figure(*picture) for picture in pictures]), watcher)


def _points(keyword: str, values: ArrayLike) -> NDArray[np.float64]:
    array = as_array(keyword, values)
    if array.ndim != 2 or array.dtype.kind not in "fiu":
        raise ValueError(f"`{keyword}` must be real numbers in the shape (n, 2), not {array.dtype} in {array.shape}")
    # Aligned and in order, whatever view of memory it was.
    return np.require(array, np.float64, ["C_CONTIGUOUS", "ALIGNED"])


def nearest(
    sites: ArrayLike, clients: ArrayLike, k: int = 1, *, threads: int | None = None
) -> tuple[NDArray[np.float64], NDArray[np.int32]]:
    """The `k` nearest sites of each client in the plane, as distances and indices.

    Both have one row for each client, nearest first. Among equal distances the lower index comes
    first. Positions are planar: project degrees before.

    >>> nearest([[0, 0], [30, 40], [0, 10]], [[0, 0]], k=2)
    (array([[ 0., 10.]]), array([[0, 2]], dtype=int32))

    Args:
        sites: x and y, in the shape (n, 2).
        clients: x and y, in the shape (m, 2).
        k: From 1 to the number of sites.
        threads: Threads to use; results do not depend on it.
    """
    k = operator.index(k)
    if not 1 <= k < 2**63:
        raise ValueError(f"`k` must be from 1 to the number of `sites`, not {k}")
    watcher = Watcher(threads, quiet=True)
    distances, indices = _native.nearest(_points("sites", sites), _points("clients", clients), k, watcher)
    return distances.reshape(-1, k), indices.view(np.int32).reshape(-1, k)
