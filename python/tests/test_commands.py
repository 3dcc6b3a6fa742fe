"""Python and the command line give the same numbers."""

import doctest
import inspect
import pathlib
import runpy
import subprocess
import sys

import cachescape as cs
import pandas
import pytest
from conftest import COMMAND, REGION, ROOT, SITES, assert_same, command_line

CITY, IN_CITY = {"sites": SITES, "region": REGION}, ["--sites", SITES, "--region", REGION]
WINDOW = (-30.01, 44.995, -29.99, 45.005)
IN_WINDOW = ["--sites", SITES, "--window", "-30.01,44.995,-29.99,45.005"]
CALLS = [
    ("eval --k 1..20 --range 700", IN_CITY, cs.evaluate, {**CITY, "k": range(1, 21), "range": 700}),
    (
        "eval --k 2,4 --range 0.3km --speed 0,1.4 --deadline 60 --precision 0.02",
        [],
        cs.evaluate,
        {"k": [2, 4], "range": "0.3km", "speed": (0, 1.4), "deadline": 60.0, "precision": 0.02},
    ),
    (
        "eval --link sinr --min-sinr -6,0 --precision 0.01",
        [],
        cs.evaluate,
        {"link": "sinr", "min_sinr": [-6, 0], "precision": 0.01},
    ),
    ("sites --where radio=LTE,NR", [SITES], cs.sites, {"file": SITES, "where": {"radio": ["LTE", "NR"]}}),
    ("generate --process hex:jitter=9 --density 2", [], cs.generate, {"process": "hex:jitter=9", "density": 2}),
    ("map --show miss --k 4 --out m.svg", IN_CITY, cs.map, {**CITY, "show": "miss", "k": 4}),
    ("place --k 3 --range 200", IN_WINDOW, cs.place, {"sites": SITES, "window": WINDOW, "k": 3, "range": 200}),
    (
        "catalogue --policy optimal,lru --files 50 --range 300 --precision 0.01",
        IN_CITY,
        cs.catalogue,
        {**CITY, "policy": ["optimal", "lru"], "files": 50, "range": 300, "precision": 0.01},
    ),
    (
        "churn --code mds:10,2 --code replication:5 --interval 0.5 --precision 0.05",
        [],
        cs.churn,
        {"code": ["mds:10,2", "replication:5"], "interval": 0.5, "precision": 0.05},
    ),
    ("repair periodic --best --storage-budget 5", [], cs.repair_periodic, {"best": True, "storage_budget": 5}),
    (
        "repair threshold --code msr:10,4,6 --repair-rate 10",
        [],
        cs.repair_threshold,
        {"code": "msr:10,4,6", "repair_rate": 10},
    ),
    (
        "repair node --code ldpc:184,138 --interval 0.2 --precision 0.05",
        [],
        cs.repair_node,
        {"code": "ldpc:184,138", "interval": 0.2, "precision": 0.05},
    ),
    (
        "repair overlay --bbox -30.005,44.997,-29.995,45.003 --degree 3 --k 2 --method improved",
        ["--sites", SITES],
        cs.repair_overlay,
        {"sites": SITES, "bbox": (-30.005, 44.997, -29.995, 45.003), "degree": 3, "k": 2, "method": "improved"},
    ),
    ("repair tradeoff --k 5 --helpers 5..9:2", [], cs.repair_tradeoff, {"k": 5, "helpers": range(5, 10, 2)}),
]
STUDY = "command = 'eval'\n[fixed]\nk = '1..3'\nprecision = 0.02\n[sweep]\nrange = [200, 300]\n"


@pytest.mark.filterwarnings("ignore::cachescape.CachescapeWarning")
@pytest.mark.parametrize(("line", "files", "function", "keywords"), CALLS, ids=[call[0][:16] for call in CALLS])
def test_the_same_seed_gives_the_same_table(line, files, function, keywords):
    assert_same(function(**keywords, seed=7), command_line(*line.split(), *files, "--seed", 7))


def test_every_command_is_a_function_and_is_compared():
    def listed(*words):
        text = subprocess.run([*COMMAND, *words, "--help"], capture_output=True, text=True).stdout
        lines = text.split("Commands:\n")[1].split("\n\n")[0].splitlines()
        return {"_".join([*words, line.split()[0]]) for line in lines if line[2] != " "}

    commands = (listed() | listed("repair")) - {"help", "repair", "repair_help", "completions", "eval", "study"}
    assert commands | {"evaluate"} == {call[2].__name__ for call in CALLS}


def test_a_study_writes_the_same_files_and_returns_their_rows():
    pathlib.Path("s.toml").write_text(STUDY)
    assert cs.study("s.toml", dry_run=True)["status"].tolist() == ["to do"] * 2
    assert len(cs.study("s.toml", "ours", seed=3, part="1/2")) == 6
    result = cs.study("s.toml", "ours", seed=3)
    command_line("study", "s.toml", "--out", "theirs", "--seed", 3)
    assert pathlib.Path("ours/results.csv").read_bytes() == pathlib.Path("theirs/results.csv").read_bytes()
    theirs = pandas.read_csv("theirs/results.csv")
    pandas.testing.assert_frame_equal(result.to_pandas(), theirs, check_dtype=False, check_exact=True)
    assert result.figures["miss"].svg == pathlib.Path("theirs/miss.svg").read_text()


def test_saving_writes_the_bytes_of_the_command_line():
    paths = cs.evaluate(**CITY, k=[1, 4]).save("ours")
    command_line("eval", *IN_CITY, "--k", "1,4", "--out", "theirs")
    assert {path.name for path in paths} == {path.name for path in pathlib.Path("theirs").iterdir()}
    for path in paths:
        assert path.read_bytes() == ("theirs" / pathlib.Path(path.name)).read_bytes(), path


def test_several_budgets_are_saved_as_a_folder_or_as_one_plan():
    plans = cs.place(sites=SITES, window=WINDOW, k=1, caches=[2, 4], minimize="miss", range=200)
    assert "results.csv" in [path.name for path in plans.save("plans")]
    assert plans.save("plan.csv")[0].is_file()


def test_the_wheels_command_has_the_exit_status_of_the_binary():
    def run(*words):
        return subprocess.run([sys.executable, "-m", "cachescape", *words], capture_output=True, text=True)

    assert run("--version").stdout == f"cachescape {cs.__version__}\n"
    refused = run("eval", "--k", "0")
    assert refused.returncode == 2
    assert refused.stderr.startswith("error: --k")


@pytest.mark.parametrize(
    ("keywords", "kind", "words"),
    [
        ({"tagret_miss": 0.1}, TypeError, "the nearest is `target_miss`"),
        ({"rnage": None}, TypeError, "the nearest is `range`"),
        ({"thread": 2}, TypeError, "the nearest is `threads`"),
        ({"target_miss": 2}, ValueError, "`target_miss` must lie"),
        ({"k": 1.5}, ValueError, "`k`.*whole number"),
        ({"k": []}, ValueError, "`k`"),
        ({"range": float("nan")}, ValueError, "`range`"),
        ({"threads": 0}, ValueError, "`threads` must be from 1"),
        ({"png": True}, ValueError, "without `out`"),
        ({"scenario": "towers.csv"}, TypeError, "as `sites`"),
        ({"sites": "none.csv"}, FileNotFoundError, "none.csv"),
        ({"sites": REGION}, ValueError, "no point"),
    ],
)
def test_errors_name_the_keyword(keywords, kind, words):
    with pytest.raises(kind, match=words):
        cs.evaluate(**keywords)


def test_a_warning_is_worded_with_keywords_and_blames_the_caller():
    with pytest.warns(cs.CachescapeWarning, match="a smaller `region`") as caught:
        result = cs.evaluate(**CITY, k=1, range=5000)
    assert caught[0].filename == __file__
    assert result.warnings == [str(caught[0].message)]


def test_the_stubs_are_those_of_the_librarys_settings():
    written = runpy.run_path(ROOT / "python" / "write_stubs.py")["stubs"]()
    assert (ROOT / "python" / "cachescape" / "_commands.pyi").read_text() == written


@pytest.mark.filterwarnings("ignore::cachescape.CachescapeWarning")
@pytest.mark.parametrize("name", ["", *sorted(set(cs.__all__) - {"CachescapeWarning", "Figure"})])
def test_the_example_in_each_docstring_holds(name):
    text = inspect.getdoc(getattr(cs, name, cs))
    example = doctest.DocTestParser().get_doctest(text, {**vars(cs), "pathlib": pathlib}, name, None, 0)
    failed, tried = doctest.DocTestRunner().run(example)
    assert (failed, tried > 0) == (0, True)
