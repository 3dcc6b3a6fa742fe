"""Prints cachescape/_commands.pyi from the library's settings. A test holds that file to them.

python python/write_stubs.py > python/cachescape/_commands.pyi
"""

import inspect
import textwrap

from cachescape import _commands, _native
from cachescape._calls import RUN_KEYWORDS
from cachescape._settings import takes_data

HEAD = """# Written by python/write_stubs.py.

from typing import Literal, TypedDict, type_check_only

from ._result import Result
from ._scenario import Scenario
from ._types import Crs, Data, Filters, Path, Value, Values
"""
LINE_WIDTH = 120
BY_PLACEHOLDER = {"CRS": "Crs", "COLUMN=VALUE": "Filters", "LIST": "Values", "NODES": "Values"}


def annotation(parameter: _native.Parameter) -> str:
    if parameter.is_switch:
        return "bool"
    if parameter.choices:
        return "Literal[" + ", ".join(f'"{choice}"' for choice in parameter.choices) + "] | None"
    usual = "Values" if parameter.is_repeated or "," in parameter.placeholder else "Value"
    return ("Data" if takes_data(parameter) else BY_PLACEHOLDER.get(parameter.placeholder, usual)) + " | None"


def function(name: str) -> str:
    summary, parameters, _ = _native.describe("eval" if name == "evaluate" else name.replace("_", " "))
    types = {own: kind for own, (_, kind, _) in RUN_KEYWORDS.items()} | {"scenario": "Scenario | None"}
    types |= {parameter.name: annotation(parameter) for parameter in parameters}
    lines = [f"def {name}("]
    for parameter in inspect.signature(getattr(_commands, name)).parameters.values():
        if parameter.kind == parameter.KEYWORD_ONLY and "    *," not in lines:
            lines.append("    *,")
        lines.append(f"    {parameter.name}: {types[parameter.name]} = {parameter.default},")
    text = textwrap.fill(f'"""{summary}."""', LINE_WIDTH, initial_indent=" " * 4, subsequent_indent=" " * 4)
    return "\n".join([*lines, ") -> Result:", text, ""])


def stubs() -> str:
    keywords = [f"    {parameter.name}: {annotation(parameter)}\n" for parameter in _native.scenario_parameters()]
    scenario = "@type_check_only\nclass _ScenarioKeywords(TypedDict, total=False):\n" + "".join(keywords)
    named = {name: own.__name__ for name, own in vars(_commands).items() if hasattr(own, "__signature__")}
    functions = [function(name) if name == own else f"{name} = {own}\n" for name, own in named.items()]
    return "\n".join([HEAD, scenario, *functions])


if __name__ == "__main__":
    print(stubs(), end="")
