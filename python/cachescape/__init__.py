"""Waiting time and miss probability of coded and uncoded caches in the plane.

Each command of the command line is a function, and each flag is a keyword with `_` for `-`.
Distances are in metres, and densities in sites per km².

>>> import cachescape as cs
>>> result = cs.evaluate(method="theory", k=[1, 4], scheme="uncoded")
>>> result["k"]
array([1, 4])
>>> result["miss"].round(4)
array([0.    , 0.0035])
"""

from ._calls import nearest, study
from ._commands import (
    catalog,
    catalogue,
    churn,
    evaluate,
    generate,
    map,
    place,
    repair_node,
    repair_overlay,
    repair_periodic,
    repair_threshold,
    repair_tradeoff,
    sites,
)
from ._figure import Figure
from ._native import VERSION
from ._result import Result
from ._scenario import Scenario
from ._watcher import CachescapeWarning

__version__ = VERSION
__all__ = [
    "CachescapeWarning",
    "Figure",
    "Result",
    "Scenario",
    "catalog",
    "catalogue",
    "churn",
    "evaluate",
    "generate",
    "map",
    "nearest",
    "place",
    "repair_node",
    "repair_overlay",
    "repair_periodic",
    "repair_threshold",
    "repair_tradeoff",
    "sites",
    "study",
]

# Pickles name a class by its module, so they must not depend on how the package is split up.
for _public in (CachescapeWarning, Figure, Result, Scenario):
    _public.__module__ = __name__
