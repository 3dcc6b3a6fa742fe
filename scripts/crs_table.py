"""Compares every EPSG code that cachescape accepts with PROJ.

    python scripts/crs_table.py           # count the codes that are right, warn or are refused
    python scripts/crs_table.py --write   # first write the tables in src/input/crs again

It needs cargo and pyproj, and fails if a code is wrong without a warning that covers its error.
"""

import argparse
import json
import math
import re
import subprocess
import sys
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

import pyproj
from pyproj.database import get_database_metadata

from crs_reference import Pair, Reference, Sample, datum_names, reference

ROOT = Path(__file__).resolve().parent.parent
TABLE = ROOT / "src/input/crs/registry.txt"
DATUMS = ROOT / "src/input/crs/datums.txt"
# Longitude and latitude on NAD27 get the shift for the contiguous United States, where most such
# files lie. In the Aleutians that is off by up to the first number of metres. Without grid files,
# PROJ's own positions on NAD27 are good to about the second.
NAD27 = 4267
NAD27_SHIFT = "-8,160,176"
NAD27_LARGEST_ERROR = 100
NAD27_ERROR = 20
# A code whose error is no larger, in metres, counts as right.
TOLERANCE = 50
# An error beyond this is no datum shift but a wrong projection, so the code is refused.
LARGEST_SHIFT = 2000
# A code is a 16-bit number.
CODES = range(1, 65536)
WGS84 = pyproj.Geod(ellps="WGS84")
HEADER = """\
# Written by scripts/crs_table.py; do not edit. Derived through PROJ {proj} from the EPSG Dataset
# {epsg} ({date}), which is owned by IOGP (https://epsg.org). The fields are:
# codes; area of use (west south east north, rounded outwards); shift left (metres, unknown or
# refused); degrees per unit; corrected definition
"""


@dataclass(frozen=True)
class Answer:
    """What the probe made of some points. It has no positions if it refused them."""

    positions: list[Pair | None] | None
    warnings: list[str]
    refusal: str


@dataclass(frozen=True)
class Reading:
    """A way to read a code, and its largest error in metres."""

    # Empty for the definition that proj4rs has.
    definition: str
    error: float
    # The error at the centre of the area, even if PROJ has a shift only for other parts of it.
    centre_error: float


def probe(questions: list[tuple[str, list[Pair]]]) -> list[Answer]:
    """Asks scripts/crs_probe.rs where points lie, each list in its own coordinate system."""
    lines = []
    for system, points in questions:
        pairs = " ".join(f"{x!r},{y!r}" for x, y in points)
        lines.append(f"{system}\t{pairs}\n")
    command = ["cargo", "run", "--quiet", "--example", "crs_probe"]
    done = subprocess.run(
        command, cwd=ROOT, input="".join(lines), stdout=subprocess.PIPE, text=True, check=True
    )
    answers = map(json.loads, done.stdout.splitlines())
    return [
        Answer(answer.get("positions"), answer.get("warnings", []), answer.get("error", ""))
        for answer in answers
    ]


def trusted(known: Reference) -> list[Sample]:
    """The samples at which PROJ shifts the datum, or all if there are none."""
    # To the reader, 0,0 stands for no position.
    samples = [sample for sample in known.samples if sample.own != (0, 0)]
    return [sample for sample in samples if sample.is_shifted] or samples


def error_of(answer: Answer, samples: list[Sample]) -> float:
    """The largest distance in metres between an answer and PROJ."""
    if answer.positions is None:
        return math.inf
    errors = [
        WGS84.inv(*position, *sample.degrees)[2] if position and None not in position else math.inf
        for position, sample in zip(answer.positions, samples, strict=True)
    ]
    return max(math.inf if math.isnan(error) else error for error in errors)


def candidates(known: Reference) -> list[str]:
    """The definition that proj4rs has, then PROJ's own with each published shift."""
    if not known.definition:
        return [""]
    shifts = [NAD27_SHIFT] if known.code == NAD27 else known.shifts
    shifted = [f"{known.definition} +towgs84={shift}" for shift in shifts]
    return ["", *(shifted or [known.definition])]


def choose(known: Reference, readings: list[Reading]) -> Reading:
    """The first reading, unless it is wrong and another is right or has half its error."""
    usual, best = readings[0], min(readings, key=lambda reading: reading.error)
    if best.error > LARGEST_SHIFT:
        return usual
    # A code whose unit is corrected has no right results to keep to the digit.
    if known.degrees_per_unit != 1 and known.shifts and best.error < usual.error - 1:
        return best
    # Where PROJ knows no shift, one that proj4rs has may be the better guess.
    if usual.error <= (TOLERANCE if known.shifts else LARGEST_SHIFT):
        return usual
    return best if best.error <= max(TOLERANCE, usual.error / 2) else usual


def shift_left(known: Reference, reading: Reading) -> str:
    """What the reader must say about a code: nothing, a size in metres, or a word."""
    if reading.error > LARGEST_SHIFT:
        return "refused"
    if not known.shifts:
        return "unknown"
    if known.code == NAD27:
        return str(NAD27_LARGEST_ERROR)
    if "D_North_American_1927" in known.prj:
        return str(10 * math.ceil(reading.error / 10) + NAD27_ERROR)
    if reading.error > TOLERANCE:
        return str(10 * math.ceil(reading.error / 10))
    return "" if reading.centre_error <= TOLERANCE else "unknown"


def entry(known: Reference, reading: Reading) -> str:
    """A line of the table without its codes."""
    west, south, east, north = known.area
    # Rounding must not turn an area that goes all round the globe into a sliver.
    if 0 < west - east < 1:
        west, east = -180, 180
    area = (
        math.floor(10 * west),
        math.floor(10 * south),
        math.ceil(10 * east),
        math.ceil(10 * north),
    )
    unit = "" if known.degrees_per_unit == 1 else f"{known.degrees_per_unit:g}"
    fields = [
        " ".join(f"{edge / 10:g}" for edge in area),
        shift_left(known, reading),
        unit,
        reading.definition,
    ]
    return ";".join(fields).rstrip(";")


def write_table(references: list[Reference]) -> None:
    """Tries the ways to read each code, and writes down the best."""
    questions = []
    for known in references:
        unit = known.degrees_per_unit
        points = [(sample.own[0] * unit, sample.own[1] * unit) for sample in trusted(known)]
        x, y = known.samples[0].own
        for definition in candidates(known):
            system = definition or str(known.code)
            questions += [(system, points), (system, [(x * unit, y * unit)])]
    answers = iter(probe(questions))
    codes_of = defaultdict(list)
    for known in references:
        readings = []
        for definition in candidates(known):
            error = error_of(next(answers), trusted(known))
            centre_error = error_of(next(answers), known.samples[:1])
            readings.append(Reading(definition, error, centre_error))
        codes_of[entry(known, choose(known, readings))].append(str(known.code))
    header = HEADER.format(
        epsg=get_database_metadata("EPSG.VERSION"),
        date=get_database_metadata("EPSG.DATE"),
        proj=pyproj.proj_version_str,
    )
    TABLE.write_text(
        header + "".join(f"{' '.join(codes)};{line}\n" for line, codes in codes_of.items())
    )


def write_datums(references: list[Reference]) -> None:
    """Writes for each name of a datum the first geographic system that has it."""
    lines = [
        "# Written by scripts/crs_table.py from the same sources as registry.txt; do not edit.\n"
    ]
    seen: set[str] = set()
    # WGS84 goes first, for some codes of other bodies have its name too.
    for known in sorted(references, key=lambda known: (known.code != 4326, known.code)):
        if names := [name for name in datum_names(known.code) if name not in seen]:
            seen.update(names)
            lines.append(f"{known.code};{' '.join(names)}\n")
    DATUMS.write_text("".join(lines))


def verdict(known: Reference, answer: Answer) -> str:
    """How the library fares with one code."""
    if answer.positions is None:
        return "refused" if "cannot be read to within" in answer.refusal else "WRONG"
    error, said = error_of(answer, trusted(known)), " ".join(answer.warnings)
    if size := re.search(r"up to (\d+) m", said):
        return "warn of a shift, with its size" if error <= int(size[1]) else "WRONG"
    if "no shift" in said:
        return "warn that no shift is known" if error <= LARGEST_SHIFT else "WRONG"
    return "right" if error <= TOLERANCE and known.shifts else "WRONG"


def prj_verdict(known: Reference, answer: Answer) -> str:
    """How the library fares with one system as a .prj file."""
    if answer.positions is None:
        return "refused"
    usual, samples = verdict(known, answer), trusted(known)
    if usual != "WRONG":
        return usual
    # PROJ knows no shift for most withdrawn codes, but the name of their datum leads to one.
    if not known.shifts and error_of(answer, samples) <= LARGEST_SHIFT:
        return "have no shift in PROJ to compare with"
    by_proj = pyproj.Transformer.from_crs(known.prj.replace('["', '["x', 1), 4326, always_xy=True)
    as_written = [replace(sample, degrees=by_proj.transform(*sample.own)) for sample in samples]
    is_alike = error_of(answer, as_written) <= LARGEST_SHIFT < error_of(answer, samples)
    return "are other systems once written so" if is_alike else "WRONG"


def check(references: list[Reference], unknown: list[int]) -> bool:
    """Reads every code through the library, prints the counts, and says whether none is wrong."""
    answers = probe(
        [(f"EPSG:{known.code}", [sample.own for sample in trusted(known)]) for known in references]
    )
    verdicts = {
        known.code: verdict(known, answer)
        for known, answer in zip(references, answers, strict=True)
    }
    # With nothing to compare, any point shows whether the reader warns.
    for code, answer in zip(
        unknown, probe([(f"EPSG:{code}", [(10.0, 20.0)]) for code in unknown]), strict=True
    ):
        is_said = any("not been checked" in warning for warning in answer.warnings)
        verdicts[code] = (
            "refused" if answer.positions is None else "warn of no check" if is_said else "WRONG"
        )
    return report(verdicts)


def check_prj(references: list[Reference]) -> bool:
    """As `check`, with each system given as the .prj file of a shapefile."""
    written = [known for known in references if known.prj]
    answers = probe([(known.prj, [sample.own for sample in trusted(known)]) for known in written])
    pairs = zip(written, answers, strict=True)
    return report({known.code: prj_verdict(known, answer) for known, answer in pairs})


def report(verdicts: dict[int, str]) -> bool:
    """Prints the counts, and says whether none is wrong."""
    for name, count in Counter(verdicts.values()).most_common():
        codes = [code for code in verdicts if verdicts[code] == name]
        print(f"{count:5} {name}", *(codes if name in ("WRONG", "refused") else []))
    return "WRONG" not in verdicts.values()


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--write", action="store_true", help="write the table before the check")
    arguments = parser.parse_args()
    # Grid files would make the reference depend on what has been downloaded.
    pyproj.network.set_network_enabled(False)  # type: ignore[attr-defined]
    answers = probe([(str(code), []) for code in CODES])
    # A definition that needs grid files can be corrected to one that does not.
    accepted = [
        code
        for code, answer in zip(CODES, answers, strict=True)
        if answer.positions is not None or "grid" in answer.refusal.lower()
    ]
    found = {code: reference(code) for code in accepted}
    references = [known for known in found.values() if known]
    if arguments.write:
        write_table(references)
        write_datums(references)
    is_sound = check(references, [code for code in accepted if found[code] is None])
    print("As .prj files:")
    sys.exit(0 if check_prj(references) and is_sound else 1)


if __name__ == "__main__":
    main()
