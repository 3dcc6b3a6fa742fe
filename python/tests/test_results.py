"""Columns, plots, pickles and the notebook."""

import base64
import io
import pathlib
import pickle
import subprocess
import sys

import cachescape as cs
import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pytest
from conftest import REGION, ROOT, SITES
from nbclient import NotebookClient


def test_columns_have_their_types():
    result = cs.evaluate(method="theory", k=[1, 2])
    assert [result[name].dtype.kind for name in ("k", "miss", "miss_resolved", "scheme")] == list("ifbO")
    assert list(dict(result)) == list(result.to_pandas()) == result.columns
    with pytest.raises(KeyError, match="no column 'mis' among"):
        result["mis"]


def test_a_plot_has_the_numbers_of_the_table_on_the_users_axes():
    result = cs.evaluate(sites=SITES, region=REGION, k=range(2, 7), scheme="uncoded")
    _, ax = plt.subplots()
    assert result.plot("hit", ax, label="mine", color="red") is ax
    (bars,) = ax.containers
    assert (bars.get_label(), bars.lines[0].get_color()) == ("mine", "red")
    assert np.array_equal(bars.lines[0].get_xydata(), np.column_stack([result["k"], result["hit"]]))
    heights = [np.ptp(bar[:, 1]) for bar in bars.lines[2][0].get_segments()]
    assert heights == pytest.approx(2 * 2.131 * result["miss_se"])
    assert any(np.array_equal(line.get_ydata(), 1 - result["poisson_miss"]) for line in ax.lines)
    assert len(result.plot("hit", theory=False).lines) == 1
    assert result.plot("miss").get_yscale() == "log"
    with pytest.raises(ValueError, match="this result has wait, miss, hit"):
        result.plot("hot")


def test_a_miss_too_rare_to_sample_is_drawn_as_its_bound():
    result = cs.evaluate(k=[1, 20], scheme="uncoded", precision=0.02)
    assert result["miss_resolved"].tolist() == [False, True]
    ax = result.plot("miss", theory=False)
    assert ax.containers[0].lines[0].get_xdata().tolist() == [20]
    assert [1, result["miss_upper"][0]] in [point for line in ax.lines for point in line.get_xydata().tolist()]


def test_panels_need_as_many_axes():
    result = cs.evaluate(method="theory", k=[1, 2], range=range(100, 600, 100))
    assert [ax.get_title() for ax in result.plot("hit")] == [f"range {it} m" for it in range(100, 600, 100)]
    with pytest.raises(ValueError, match="5 panels"):
        result.plot("hit", plt.gca())


def test_a_map_shows_inline_and_on_axes():
    result = cs.map(show="retrieval")
    inline = plt.imread(io.BytesIO(base64.b64decode(result._repr_html_().split("base64,")[1].split('"')[0])))
    # A figure is painted into a frame, which rounds some edges to the next of 256 levels.
    assert np.allclose(inline, plt.imread(result.save("map.png")[0]), atol=1.5 / 255)
    assert np.array_equal(inline, result.plot().images[0].get_array())


def test_a_pickle_keeps_the_table_and_the_figures_and_can_be_saved(towers, city):
    result = cs.evaluate(cs.Scenario(sites=towers, region=city), k=[1, 4])
    towers["lon"] = 0.0
    copy = pickle.loads(pickle.dumps(result))
    assert (repr(copy), copy.notes) == (repr(result), result.notes)
    assert copy.to_pandas().equals(result.to_pandas())
    assert len(copy.plot("hit").containers) == 2
    assert [path.read_bytes() for path in copy.save("copy")] == [path.read_bytes() for path in result.save("own")]


def test_a_pickle_whose_input_has_changed_keeps_its_numbers_and_refuses_to_save():
    path = pathlib.Path("sites.csv")
    path.write_text("x,y\n0,0\n900,0\n0,900\n")
    copy = pickle.loads(pickle.dumps(cs.sites(path)))
    path.write_text("x,y\n0,0\n900,0\n0,900\n900,900\n")
    assert copy["sites"] == 3
    with pytest.raises(ValueError, match="have the inputs changed"):
        copy.save("out")


def test_it_needs_only_numpy():
    blocked = "import sys; sys.modules.update(dict.fromkeys(['pandas', 'shapely', 'matplotlib', 'typing_extensions']))"
    call = "import cachescape as cs; r = cs.evaluate(sites=cs.generate(), k=1); r.save('out'); print(r['k'])"
    done = subprocess.run([sys.executable, "-c", f"{blocked}; {call}"], capture_output=True, text=True)
    assert done.stdout == "[1 1]\n", done.stderr


@pytest.mark.filterwarnings("ignore")
def test_the_notebook_runs(tmp_path):
    (tmp_path / "data").symlink_to(ROOT / "data")
    (tmp_path / "examples").mkdir()
    notebook = nbformat.read(ROOT / "examples" / "towers_to_figure.ipynb", 4)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path / "examples"}}).execute()
    assert (tmp_path / "out" / "notebook" / "figure.pdf").read_bytes().startswith(b"%PDF")


def test_the_lines_of_the_readme(tmp_path, capsys):
    (tmp_path / "data").symlink_to(ROOT / "data")
    exec((ROOT / "README.md").read_text(encoding="utf-8").split("```python")[1].split("```")[0], {})
    assert ["coded:256", "12"] in [line.split()[:2] for line in capsys.readouterr().out.splitlines()]
    assert (tmp_path / "hit.pdf").read_bytes().startswith(b"%PDF")
