"""What a job needs is compiled before it plans, and side by side."""

import logging
import os
import subprocess
import sys

import pytest

import verify
from tests.sample_cases import geo, leo, repeat_orbit, slot
from verify.jobs import compile_ahead as ahead
from verify.jobs import first_calls
from verify.simulation.setup import Setup

ENGINE, LOW_ORBIT, GEO, BOX = "the ensemble engine", "the low-orbit model", "the GEO model", "the checks of the GEO box"


def setup_of(table, engine="orekit"):
    return Setup.without_reference_track(verify.load_case(table), None, engine, allow_code=False)


@pytest.fixture
def shared_out(monkeypatch, caplog):
    """The calls and the cores that would be used with an empty cache on two cores. Nothing is compiled."""
    found = []
    monkeypatch.setattr(ahead, "awaits_compiling", lambda kernel: True)
    monkeypatch.setattr(ahead, "usable_threads", lambda: 2)
    monkeypatch.setattr(ahead, "_share_out", lambda calls, cores: found.append(([each.func for each in calls], cores)))
    caplog.set_level(logging.INFO, "verify")
    return found


@pytest.mark.parametrize(
    ("job", "table", "engine", "parts"),
    [
        ("run", repeat_orbit(), "orekit", [ENGINE, LOW_ORBIT]),  # the coast after the run is the ensemble engine's
        ("propagate", repeat_orbit(), "orekit", [LOW_ORBIT]),
        ("propagate", repeat_orbit(ground_track={"latitudes": "all"}), "orekit", [ENGINE, LOW_ORBIT]),
        ("propagate", leo(), "orekit", []),
        ("propagate", geo(), "ensemble", [ENGINE]),
        ("run", slot(), "ensemble", [ENGINE, GEO, BOX]),
        ("plan", slot(), "ensemble", [GEO, BOX]),
    ],
)
def test_a_job_needs_only_some_parts(job, table, engine, parts):
    assert [part.name for part in ahead._parts_for(job, setup_of(table, engine))] == parts


def test_each_part_is_compiled_once_with_the_longest_first_and_one_line_says_so(shared_out, caplog, capsys):
    ahead.compile_ahead("propagate", [setup_of(repeat_orbit()), setup_of(repeat_orbit(), "ensemble")])
    assert shared_out == [([first_calls.use_ensemble_engine, first_calls.use_low_orbit_model], 2)]
    assert caplog.messages == [
        f"Compiling {ENGINE} and {LOW_ORBIT} side by side; this happens once, and takes about 15 s."
    ]
    assert capsys.readouterr() == ("", "")


def test_with_all_in_the_cache_nothing_is_done_or_said(shared_out, caplog, monkeypatch):
    monkeypatch.setattr(ahead, "awaits_compiling", lambda kernel: False)
    ahead.compile_ahead("run", [setup_of(slot(), "ensemble")])
    assert not shared_out and not caplog.messages


def test_one_core_starts_no_process_and_a_part_that_fails_stops_no_other(monkeypatch):
    made = []
    monkeypatch.delattr(ahead, "local_pool")
    ahead._share_out([lambda: 1 / 0, lambda: made.append("second")], cores=1)
    assert made == ["second"]


def test_a_part_that_cannot_be_sent_to_a_worker_is_left_to_the_job():
    made = []
    ahead._share_out([lambda: made.append("here"), lambda: made.append("in a worker")], cores=2)
    assert made == ["here"]


_COMPILED_LATE = """
import verify
from numba.core import event
from verify.jobs.compile_ahead import compile_ahead
from verify.jobs.run import perform
from verify.simulation.setup import Setup

for name in ("thaichote/ground-track", "lsat/one-year"):
    setup = Setup.of(verify.load_case(name).model_copy(update={"duration_days": 30}), None, "ensemble")
    compile_ahead("run", [setup])
    with event.install_recorder("numba:compile") as recorder:
        perform("run", setup)
    functions = [each.data["dispatcher"].py_func for _, each in recorder.buffer]
    print(*{each.__name__ for each in functions if each.__module__.startswith(("verify", "propagators"))})
"""


@pytest.mark.slow(seconds=35)
def test_after_it_a_first_job_compiles_nothing_more(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    late = subprocess.check_output([sys.executable, "-c", _COMPILED_LATE], env=environment, text=True).split()
    assert list(tmp_path.rglob("*.nbc"))
    assert not late, "Let verify/jobs/first_calls.py reach these kernels."
