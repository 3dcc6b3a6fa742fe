"""Pins a release: writes tests/released from its binary and its rustdoc JSON.

In a checkout of the release:

    cargo build --release
    RUSTC_BOOTSTRAP=1 cargo rustdoc --lib -- -Z unstable-options --output-format json

and then here:

    python3 scripts/pin_release.py DIR/target/release/cachescape DIR/target/doc/cachescape.json
"""

import csv
import json
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
PINS = ROOT / "tests" / "released"
REPAIR = [f"repair {model}" for model in ("periodic", "threshold", "node", "overlay", "tradeoff")]
STUDY_COMMANDS = ["eval", "sites", "place", "churn", *REPAIR]
DELIVERY = ["out", "format", "threads", "quiet", "png", "instruction-set"]
# The traits that are pinned, and the other names of the standard library that signatures use.
TRAITS = {
    "Debug": "std::fmt::Debug",
    "Display": "std::fmt::Display",
    "Error": "std::error::Error",
    "FromStr": "std::str::FromStr",
    "Hash": "std::hash::Hash",
    **{
        name: name
        for name in (
            "Clone",
            "Copy",
            "Default",
            "Eq",
            "From",
            "PartialEq",
            "PartialOrd",
            "Send",
            "Sync",
        )
    },
}
STANDARD = {
    "Path": "std::path::Path",
    "Duration": "std::time::Duration",
    "Range": "std::ops::Range",
    **TRAITS,
}

Json = Any


def pin_flags(binary: Path) -> None:
    with (PINS / "flags.csv").open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["command", "flag", "takes_value", "default", "choices", "study_key"])
        for command in [*STUDY_COMMANDS, "generate", "map", "study"]:
            text = subprocess.check_output([binary, *command.split(), "--help"], text=True)
            for paragraph in text.split("\nExample")[0].split("\n      --")[1:]:
                flag, rest = re.split(r"(?=\s)", paragraph, maxsplit=1)
                default = re.search(r"\[default: ([^\s\]]+)\]", rest)
                choices = re.findall(r"^ +- ([\w-]+)", rest, re.MULTILINE)
                choices += (
                    "".join(re.findall(r"\[possible values: ([^\]]+)\]", rest))
                    .replace(",", "")
                    .split()
                )
                is_key = command in STUDY_COMMANDS and flag not in DELIVERY
                takes_value, study_key = (
                    str(value).lower() for value in (rest.startswith(" <"), is_key)
                )
                writer.writerow(
                    [
                        command,
                        flag,
                        takes_value,
                        default and default[1],
                        " ".join(choices),
                        study_key,
                    ]
                )


def pin_results(binary: Path) -> None:
    (PINS / "results").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(PINS / "five.csv", folder)
        for ending in ("csv", "geojson"):
            shutil.copy(ROOT / "data" / f"synthetic-city.{ending}", Path(folder) / f"city.{ending}")
        for number, line in enumerate((PINS / "commands.txt").read_text().splitlines(), 1):
            table = subprocess.check_output(
                [binary, *line.split(), "--format", "csv", "--quiet"], cwd=folder
            )
            (PINS / "results" / f"{number}.csv").write_bytes(table)


class Api:
    """Writes Rust that uses every public item with its released type."""

    def __init__(self, crate: Json) -> None:
        self.index = crate["index"]
        self.paths: dict[int, str] = {}
        self.collect(crate["root"], "cachescape")

    def item(self, number: int) -> tuple[str, Json]:
        kind, inner = next(iter(self.index[str(number)]["inner"].items()))
        return kind, inner

    def name(self, number: int) -> str:
        return str(self.index[str(number)]["name"])

    def collect(self, module: int, prefix: str) -> None:
        for number in self.item(module)[1]["items"]:
            kind, inner = self.item(number)
            if kind == "module":
                self.collect(number, f"{prefix}::{self.name(number)}")
            elif kind == "use":
                self.paths[inner["id"]] = f"{prefix}::{inner['name']}"
            else:
                self.paths[number] = f"{prefix}::{self.name(number)}"

    def path(self, path: Json, owner: str) -> str:
        last = path["path"].split("::")[-1]
        name, arguments = self.paths.get(path["id"], STANDARD.get(last, last)), path["args"] or {}
        if call := arguments.get("parenthesized"):
            output = f" -> {self.type(call['output'], owner)}" if call["output"] else ""
            return f"{name}({self.types(call['inputs'], owner)}){output}"
        angled = arguments.get("angle_bracketed", {"args": [], "constraints": []})
        parts = [
            self.type(part["type"], owner) if "type" in part else part["lifetime"]
            for part in angled["args"]
        ]
        for constraint in angled["constraints"]:
            parts.append(
                constraint["name"]
                + " = "
                + self.type(constraint["binding"]["equality"]["type"], owner)
            )
        return f"{name}<{', '.join(parts)}>" if parts else name

    def bounds(self, bounds: Json, owner: str) -> str:
        return " + ".join(
            bound.get("outlives") or self.path(bound["trait_bound"]["trait"], owner)
            for bound in bounds
        )

    def types(self, types: Json, owner: str) -> str:
        return ", ".join(self.type(each, owner) for each in types)

    def type(self, value: Json, owner: str) -> str:
        kind, inner = next(iter(value.items()))
        match kind:
            case "resolved_path":
                return self.path(inner, owner)
            case "borrowed_ref":
                lifetime = f"{inner['lifetime']} " if inner["lifetime"] else ""
                return f"&{lifetime}{'mut ' * inner['is_mutable']}{self.type(inner['type'], owner)}"
            case "slice":
                return f"[{self.type(inner, owner)}]"
            case "array":
                return f"[{self.type(inner['type'], owner)}; {inner['len']}]"
            case "tuple":
                return f"({self.types(inner, owner)})"
            case "impl_trait":
                return f"impl {self.bounds(inner, owner)}"
            case _:
                return owner if inner == "Self" else str(inner)

    def function(self, path: str, function: Json, owner: str) -> str:
        generics = ["'a"] if "'a" in owner + json.dumps(function) else []
        for parameter in function["generics"]["params"]:
            if (kind := parameter["kind"].get("type")) and not kind["is_synthetic"]:
                generics.append(f"{parameter['name']}: {self.bounds(kind['bounds'], owner)}")
        inputs = [
            (name.replace("self", "this"), self.type(value, owner))
            for name, value in function["sig"]["inputs"]
        ]
        output = (
            f" -> {self.type(function['sig']['output'], owner)}"
            if function["sig"]["output"]
            else ""
        )
        # Without `self`, Rust needs to be told what a borrowed result borrows from.
        if inputs and inputs[0][0] == "this" and inputs[0][1].startswith("&") and "&" in output:
            generics.insert(0, "'s")
            inputs[0], output = (
                ("this", inputs[0][1].replace("&", "&'s ", 1)),
                output.replace("&", "&'s "),
            )
        head = f"fn f{'<' + ', '.join(generics) + '>' if generics else ''}"
        parameters, names = ", ".join(map(": ".join, inputs)), ", ".join(name for name, _ in inputs)
        constant = "const " * function["header"]["is_const"]
        return f"const _: () = {{ {constant}{head}({parameters}){output} {{ {path}({names}) }} }};"

    def fields(self, path: str, owner: str, fields: list[int]) -> str:
        names = [self.name(field) for field in fields]
        pattern = "".join(f"{name}: field_{name}, " for name in names)
        checks = "".join(
            f"let _: {self.type(self.item(f)[1], owner)} = field_{self.name(f)}; " for f in fields
        )
        body = f"if let {path} {{ {pattern}.. }} = it {{ {checks}}}"
        return f"const _: () = {{ fn f(it: {owner}) {{ {body} }} }};"

    def members(self, path: str, kind: str, inner: Json) -> Iterator[str]:
        owner = path + ("<'a>" if inner["generics"]["params"] else "")
        if kind == "struct" and (fields := inner["kind"].get("plain", {}).get("fields")):
            yield self.fields(path, owner, fields)
        for variant in inner.get("variants", []):
            shape = self.item(variant)[1]["kind"]
            fields = [] if shape == "plain" else shape.get("tuple") or shape["struct"]["fields"]
            yield self.fields(f"{path}::{self.name(variant)}", owner, fields)
        traits = []
        for block in (self.item(number)[1] for number in inner["impls"]):
            if block["trait"] is None:
                for number in block["items"]:
                    yield from self.use(f"{path}::{self.name(number)}", number, owner)
            elif block["trait"]["path"].split("::")[-1] in TRAITS and not (
                block["blanket_impl"] or block["is_negative"]
            ):
                traits.append(self.path(block["trait"], owner))
        yield f"const _: () = {{ const fn has<T: {' + '.join(traits)}>() {{}} has::<{path}>() }};"

    def use(self, path: str, number: int, owner: str = "") -> Iterator[str]:
        kind, inner = self.item(number)
        if kind == "function":
            yield self.function(path, inner, owner)
        elif kind in ("constant", "assoc_const"):
            yield f"const _: {self.type(inner['type'], owner)} = {path};"
        elif kind in ("struct", "enum"):
            yield from self.members(path, kind, inner)
        else:
            yield f"use {path} as _;"


def pin_api(rustdoc: Path) -> None:
    api = Api(json.loads(rustdoc.read_text()))
    lines = [
        "//! Every released public item with its type. This compiles while they all keep both.",
        "//! It is written by scripts/pin_release.py.",
        "#![allow(unused, irrefutable_let_patterns, clippy::all)]",
    ]
    for number, path in sorted(api.paths.items(), key=lambda entry: entry[1]):
        lines.extend(api.use(path, number))
    (PINS / "api.rs").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    pin_flags(Path(sys.argv[1]).resolve())
    pin_results(Path(sys.argv[1]).resolve())
    pin_api(Path(sys.argv[2]))
