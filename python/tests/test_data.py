"""Arrays, frames and shapes in place of files."""

import json
import pathlib

import cachescape as cs
import geopandas
import numpy as np
import pandas
import pytest
import shapely
from conftest import REGION, SITES, assert_same, command_line

pytestmark = pytest.mark.filterwarnings("ignore:for .* of the clients:cachescape.CachescapeWarning")

POINTS = np.array([[0, 0], [1000, 0], [0, 1000], [1000, 1000], [400, 300]])
CLIENTS = np.array([[100, 0], [900, 800]])


def waits(**keywords):
    return cs.evaluate(k=1, scheme="ideal", **keywords)["wait"].tolist()


def as_points(frame):
    return geopandas.GeoDataFrame(frame, geometry=geopandas.points_from_xy(frame.lon, frame.lat), crs=4326)


def test_every_form_of_the_city_gives_the_bits_of_its_files(towers, city):
    rows = command_line("eval", "--sites", SITES, "--region", REGION, "--k", "1,4")
    shape, array = city.geometry[0], towers[["lon", "lat"]].to_numpy()
    for data in [
        {"sites": towers, "region": city},
        {"sites": as_points(towers), "region": shape},
        {"sites": as_points(towers).geometry, "region": city.geometry},
        {"sites": towers.to_dict("list"), "region": json.loads(REGION.read_text())},
        {"sites": towers.to_records(), "region": [shape]},
        {"sites": array, "crs": 4326, "region": shape},
        {"sites": pandas.DataFrame(array), "crs": city.crs, "region": REGION},
        {"sites": shapely.points(array), "region": city.to_crs("OGC:CRS84")},
    ]:
        assert_same(cs.evaluate(**data, k=[1, 4]), rows)


@pytest.mark.parametrize("crs", [32626, 3857, "+proj=laea +lat_0=45 +lon_0=-30 +datum=WGS84 +units=ft"])
def test_a_frame_brings_its_system_and_its_geometry_overrules_its_columns(towers, city, crs):
    clients = as_points(pandas.DataFrame({"lon": [-30.002, -30.01], "lat": [45.0, 45.004]}))
    expected = waits(sites=towers, clients=clients)
    projected = as_points(towers).to_crs(crs).assign(lon=1.0, x=5.0)
    assert waits(sites=projected, clients=clients) == pytest.approx(expected, rel=1e-5)
    # An array or a shape shares the system of the sites.
    bare = {"clients": clients.to_crs(crs).get_coordinates().to_numpy(), "region": city.to_crs(crs).geometry[0]}
    assert waits(sites=projected, **bare) == pytest.approx(expected, rel=1e-5)


def test_any_type_and_layout_of_an_array_gives_the_wait_by_hand():
    wide = np.repeat(POINTS, 3, axis=1).astype(float)
    for sites in [
        POINTS,
        POINTS.astype(np.float32),
        POINTS.astype(np.uint16),
        POINTS.astype(">f8"),
        np.asfortranarray(POINTS),
        POINTS[::-1],
        wide[:, ::3],
        POINTS.tolist(),
        pandas.DataFrame(POINTS, columns=["x", "y"]).astype("Int64"),
    ]:
        assert waits(sites=sites, clients=CLIENTS) == pytest.approx([(100**2 + 100**2 + 200**2) / 2])
    corners = [[0, 0], [80, 0], [80, 60], [0, 60]]
    assert waits(sites=POINTS, region=corners, method="exact") == pytest.approx([(80**2 + 60**2) / 3], rel=1e-5)
    assert waits(sites=POINTS, clients=np.column_stack([CLIENTS, [3, 1]])) == pytest.approx([20_000])


@pytest.mark.parametrize(
    "sites",
    [
        np.vstack([POINTS, [np.nan, np.nan]]),
        np.vstack([POINTS, [np.inf, 0]]),
        np.ma.masked_equal(np.vstack([POINTS, [100, 1]]), 1),
        geopandas.GeoSeries([*shapely.points(POINTS), None]),
    ],
)
def test_a_row_with_no_position_is_skipped_with_a_warning_or_refused(sites):
    with pytest.warns(cs.CachescapeWarning, match="skipped 1 of 6 rows.*row 6"):
        assert waits(sites=sites, clients=CLIENTS) == pytest.approx([30_000])
    with pytest.raises(ValueError, match="1 of 6 rows"):
        waits(sites=sites, clients=CLIENTS, strict=True)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ({"sites": POINTS.T}, r"`sites` must have columns of \(x, y\), but its shape is \(2, 5\)"),
        ({"sites": POINTS[0]}, "its shape is"),
        ({"sites": POINTS[None]}, "its shape is"),
        ({"sites": 5}, "its shape is"),
        ({"sites": [[0, 0], [1]]}, "differ in length"),
        ({"sites": {"x": [0, 1], "y": [0]}}, "differ in length"),
        ({"sites": POINTS * 1j}, "real numbers"),
        ({"sites": np.empty((0, 2))}, "no rows"),
        ({"sites": pandas.DataFrame()}, "no rows"),
        ({"sites": geopandas.GeoDataFrame(geometry=[], crs=4326)}, "no rows"),
        ({"sites": np.full((3, 2), np.nan)}, "the given sites"),
        ({"sites": pandas.DataFrame({"a": [1], "b": [2]})}, "no position columns.*`columns`"),
        ({"sites": [[13.4, 52.5], [13.5, 52.6]]}, "look like degrees; give `crs`"),
        ({"sites": POINTS, "region": shapely.Polygon()}, "the given region"),
        ({"sites": POINTS, "region": [[0, 0], [9, np.nan], [9, 9]]}, "no finite number"),
        ({"sites": POINTS, "clients": [[0, 0, -1]]}, "the given clients.*below 0"),
    ],
)
def test_bad_data_gets_a_clear_error(data, words):
    with pytest.raises(ValueError, match=words):
        cs.evaluate(**data)


def test_the_columns_of_a_frame_filter_place_and_name(towers):
    lte = cs.sites(towers, where={"radio": "LTE", "mcc": 1})["sites"]
    assert lte == len(towers[towers.radio == "LTE"].drop_duplicates(["lon", "lat"]))
    labelled = pandas.DataFrame({"x": POINTS[:, 0], "y": POINTS[:, 1], "part": ["a", "b", None, "a", "b"]})
    result = cs.evaluate(sites=labelled, clients=[[100, 0]], clients_crs="planar", placement="part")
    assert result["wait"][result["scheme"] == "placement"] == pytest.approx([100**2 + 300**2 + 300**2])
    halves = [shapely.box(0, 0, 50, 50), shapely.box(50, 0, 90, 50)]
    districts = geopandas.GeoDataFrame(geometry=halves, index=pandas.Index(["=a,b", "<i>"], name="name"))
    result = cs.evaluate(sites=POINTS, region=districts, by="name", k=1, method="exact")
    assert {"=a,b", "<i>"} == set(result["district"])
    assert "&lt;i&gt;" in result._repr_html_()


def test_settings_for_real_files_leave_a_frame_alone():
    pathlib.Path("sites.csv").write_text("x;y\n0;0\n1000,5;0\n")
    clients = pandas.DataFrame({"x": [1.125], "y": [0.0], "é": [1]})
    keywords = {"decimal": "comma", "encoding": "windows-1250", "clients_crs": "planar", "weight": "é"}
    assert waits(sites="sites.csv", clients=clients, **keywords) == pytest.approx([1.125**2])


def test_a_trace_with_dates_is_that_of_its_seconds():
    seconds = np.arange(0, 400, 10)
    array = np.column_stack([np.ones(40), seconds, 2.0 * seconds + 100, np.full(40, 500)])
    frame = pandas.DataFrame(array, columns=["id", "time", "x", "y"])
    frame.to_csv("trace.csv", index=False)
    dates = pandas.to_datetime(frame.time, unit="s")

    def delay(trace):
        return cs.evaluate(sites=POINTS, trace=trace, k=1, range=300, deadline=60, samples=20_000)["delay"].tolist()

    expected = delay("trace.csv")
    assert 0 < expected[0] < 60
    for trace in [array, frame, frame.assign(time=dates), frame.assign(time=dates.dt.tz_localize("Asia/Tokyo"))]:
        assert delay(trace) == pytest.approx(expected, rel=1e-9)


@pytest.mark.filterwarnings("ignore:`requests` are too few")
def test_requests_and_counts_may_be_arrays_or_series():
    one = {"sites": [[1000, 1000]], "clients": [[1000, 1000]], "capacity": 2}
    requests = pandas.Series(list("abacbc"))
    for given in [requests, [1, 2, 1, 3, 2, 3], requests.to_frame("url")]:
        assert cs.catalogue(**one, requests=given, policy="lru")["hit"] == pytest.approx([2 / 6])
    for given in [[1, 5, 4], pandas.Series({"a": 1, "b": 5, "c": 4})]:
        assert cs.catalogue(**one, popularity=given, policy="popular")["hit"] == pytest.approx([0.9])


def test_a_result_serves_as_sites():
    layout = cs.generate(density=5)
    assert cs.sites(layout)["sites"] == len(layout)


def test_a_run_on_a_frame_promises_no_command_line(towers, city):
    for folder in "ab":
        cs.evaluate(sites=towers, region=city, k=1, out=folder)
    record = pathlib.Path("a/run.json").read_text()
    assert json.loads(record)["command_line"] is None
    assert record == pathlib.Path("b/run.json").read_text()


def test_a_kept_scenario_answers_as_its_files_did_and_reads_them_once(towers):
    towers.assign(part=np.arange(len(towers)) // 7 % 2).to_csv("sites.csv", index=False)
    files = {"sites": "sites.csv", "region": REGION, "merge": "off"}
    questions = [
        (cs.evaluate, {"k": [1, 3], "range": 300}),
        (cs.evaluate, {"placement": "part"}),
        (cs.map, {"show": "miss", "k": 2}),
        (cs.catalogue, {"policy": "optimal"}),
        (cs.place, {"k": 1, "caches": 3, "minimize": "miss"}),
    ]
    expected = [function(**files, **keywords).to_pandas() for function, keywords in questions]
    kept = cs.Scenario(**files)
    pathlib.Path("sites.csv").unlink()
    for (function, keywords), table in zip(questions, expected, strict=True):
        pandas.testing.assert_frame_equal(function(kept, **keywords).to_pandas(), table, check_exact=True)
    with pytest.raises(ValueError, match="`region` cannot be set"):
        cs.evaluate(kept, region=REGION)
