"""The rules of docs/explanation/architecture.md that import-linter cannot hold, and extensions that take one row."""

import ast
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest

import verify
from propagators.ephemeris import Segment
from propagators.identity import Identity
from propagators.orekit.records import Entry, Record
from tests.sample_cases import START, slot
from verify.case.schema import BOX_TABLES
from verify.comparators.registry import COMPARATORS
from verify.formats.registry import ORBIT_FORMATS, OrbitFormat
from verify.simulation.engines import ENGINES, Engine
from verify.strategies.registry import BUILT_IN, BuiltIn

ROOT = Path(__file__).resolve().parents[1]
SOURCES = [path for package in ("verify", "propagators") for path in sorted((ROOT / package).rglob("*.py"))]
# Each of these does one job, for another engine, kind of result or kind of extension.
SAME_JOB = {"__init__", "engine", "files", "plots", "registry", "result", "strategy", "terminal", "wording"}


def test_modules_share_a_name_only_if_they_do_the_same_job():
    places = defaultdict(list)
    for path in SOURCES:
        places[path.stem].append(str(path.relative_to(ROOT)))
    assert {name: paths for name, paths in places.items() if paths[1:] and name not in SAME_JOB} == {}


def test_only_the_table_spells_the_kind_of_a_strategy():
    def spells_a_kind(path):
        return any(
            isinstance(node, ast.Constant) and node.value in BUILT_IN for node in ast.walk(ast.parse(path.read_bytes()))
        )

    assert list(filter(spells_a_kind, SOURCES)) == [ROOT / "verify/strategies/registry.py"]


def test_every_box_has_a_comparator_with_a_title_for_each_quantity():
    titled = {key: list(row.titles) for key, row in COMPARATORS.items()}
    assert titled == {key: list(table.quantities) for key, table in BOX_TABLES.items()}


class Nudging(BuiltIn):
    size_m_s: float

    def plan(self, situation):
        return verify.Plan([verify.Burn(situation.epoch, "RTN", (0, self.size_m_s, 0))])


def test_a_strategy_takes_one_row(monkeypatch):
    monkeypatch.setitem(BUILT_IN, "nudging", f"{__name__}:Nudging")
    result = verify.run(slot(strategies=[{"kind": "nudging", "size_m_s": 0.002}]), engine="ensemble")
    assert result.burns[["label", "delta_v_m_s"]].to_numpy().tolist() == [["nudging", pytest.approx(0.002)]]


def test_an_engine_takes_one_row_and_orekit_checks_it(monkeypatch):
    made = []
    monkeypatch.setitem(ENGINES, "third", Engine(lambda *given: made.append(1) or ENGINES["ensemble"].make(*given), 8))
    result = verify.run(slot(), engine="third", cross_check=True)
    assert made and result.check("cross_check.longitude.agreement").passed


def test_a_format_takes_one_row(monkeypatch, tmp_path):
    def read(text):
        position = np.array([text.split()[1:]], float)
        segment = Segment("ITRF", np.array([verify.Epoch.parse(START).seconds]), position, 0 * position)
        return [Entry(Identity("toy"), lambda: Record((segment,)))]

    monkeypatch.setitem(ORBIT_FORMATS, "Toy", OrbitFormat(read, lambda text: text.startswith("AT-REST")))
    (tmp_path / "orbit.txt").write_text("AT-REST 39867006 -13727311 0")
    case = verify.load_case(slot() | {"initial": {"file": str(tmp_path / "orbit.txt")}})
    assert case.initial.position_km == pytest.approx([39867.006, -13727.311, 0])
