"""Threads, signals, progress and other processes."""

import functools
import io
import multiprocessing
import pathlib
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import cachescape as cs
import pytest
from conftest import REGION, SITES

ENDLESS = {"sites": SITES, "region": REGION, "samples": 10**12}
# Only so that a hang fails.
PATIENCE = 120


class Terminal(io.StringIO):
    """Presses Ctrl-C from another thread once a bar is drawn, which that thread needs the GIL for."""

    def __init__(self):
        super().__init__()
        self.has_bar = threading.Event()
        threading.Thread(target=lambda: self.has_bar.wait() and signal.raise_signal(signal.SIGINT), daemon=True).start()

    def isatty(self):
        return True

    def write(self, text):
        self.has_bar.set()
        return super().write(text)


def test_a_long_run_shows_progress_and_ctrl_c_stops_it(monkeypatch):
    monkeypatch.setattr(sys, "stderr", Terminal())
    with pytest.raises(KeyboardInterrupt):
        cs.evaluate(**ENDLESS)
    assert "]   0% " in sys.stderr.getvalue()
    assert len(cs.evaluate(method="theory", k=1)) == 2


def test_threads_share_a_scenario_and_change_no_bit():
    city = cs.Scenario(sites=SITES, region=REGION)
    with ThreadPoolExecutor(4) as pool:
        results = pool.map(
            lambda threads: cs.evaluate(city, k=3, threads=threads), [1, 2, 3, None] * 2, timeout=PATIENCE
        )
    assert len({result["wait"].tobytes() for result in results}) == 1


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_other_processes_give_the_same_after_this_one_has_run(method, towers, city):
    ask = functools.partial(cs.evaluate, k=[1, 4])
    kept = cs.Scenario(sites=towers, region=city)
    pathlib.Path("s.toml").write_text("command = 'eval'\nfixed = { k = 2, precision = 0.02 }\nsweep.range = [200, 300]")
    expected, studied = ask(kept), cs.study("s.toml", "here")
    with multiprocessing.get_context(method).Pool(2) as pool:
        for result in pool.map_async(ask, [kept, kept]).get(PATIENCE):
            assert result.to_pandas().equals(expected.to_pandas())
        paths = [pathlib.Path(name).resolve() for name in ("s.toml", "there")]
        assert pool.apply_async(cs.study, paths).get(PATIENCE).to_pandas().equals(studied.to_pandas())
